"""Conflicts with colleagues, side by side, and the question for the user's name."""
