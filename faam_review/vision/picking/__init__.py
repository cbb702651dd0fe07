"""What a gesture picks out of a page's ink, as sets of pixels. It may import all the rest of `vision`."""
