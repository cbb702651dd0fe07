"""The scan on screen, with its layers, zoom and pan. It shows the state and never edits it: that is for `tools`.

Lengths are in pixels of the page, or in screen points. `point` is always the one in terms of the other.
"""
