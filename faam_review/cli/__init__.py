"""The command line. A command reads its arguments, calls a job of `project.jobs`, and prints the result.

`main.py` lists the commands. A command's docstring is its `--help`. This package may import every other one, but
imports the window and PyTorch only inside the commands that need them, so that the rest work without.
"""
