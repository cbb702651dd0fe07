"""What is measured on a page before any ink is found: its staff space, its paper and how it lies.

`scan` holds the image with these measures. `placing` finds the placement, from `polarity`, `angle`, `paper_area` and
`way_up`. It may import only `core`.
"""
