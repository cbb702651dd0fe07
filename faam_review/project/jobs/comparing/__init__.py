"""Compare two copies of one work, bar by bar.

`overlays` finds the pages that are of one edition, `pairing` puts the two copies' bars side by side, `ink`
looks for one's marks in the other, and `comparison` puts it all together.
"""
