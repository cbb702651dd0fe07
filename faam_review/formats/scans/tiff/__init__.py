"""The pages of a TIFF, without its thumbnails, pyramid levels and masks. A `Reader`.

A TIFF holds *images*, which tifffile calls pages. Here a *page* is only an image that is shown, and a *frame* is an
image's place in the file, from 0.
"""

from faam_review.formats.scans.tiff.pages import headers, read

__all__ = ["headers", "read"]
