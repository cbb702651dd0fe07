"""What a gesture would take on a page. Nothing here edits, so all of it can be shown first.

A `Picker` finds the marks and the ink near a place. `points` is for clicks, `regions` for boxes and lassos, and `lines`
for the brush, merges and cuts.
"""
