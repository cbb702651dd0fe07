"""Compare two copies of one work, bar by bar.

`overlays` finds the pages that are of one edition, `pairing` puts the two copies' bars side by side, and
`comparison` tells what is written in one and not in the other.
"""
