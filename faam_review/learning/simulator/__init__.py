"""Seeded simulation of marked pages, with exact pixel truth."""
