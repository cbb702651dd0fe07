"""Paste a library's link and choose its pages: the `dialog`, and its `sheet` of thumbnails."""
