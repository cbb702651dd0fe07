"""The report of an evaluation: its `sections` are made of `parts`, which the window and `html` both draw.

It is made from plain figures, and measures nothing itself. May import `formats.files` and `core`.
"""
