"""Measurements on the real data, each run as `python -m tests.benchmarks.NAME`. The docs quote their figures."""
