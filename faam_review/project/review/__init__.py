"""A page under review: its analysis, what people and the model say of it, the edits to it, and what to check.

Start at `page_review.Review`. The rules of editing live here, so that a widget only passes on what the user meant.
This package may use the store's typed operations and `batch`, and knows of no job.
"""
