"""What a gesture picks out of a page's ink, as sets of pixels.

`strokes` finds one among print, `tracing` follows it on, `ladder` gives its larger and smaller choices, `parting`
splits a mark, and `reading_order` leads from one mark to the next. It may import all the rest of `vision`.
"""
