"""IIIF Presentation 3: marks as annotations, in a `new_manifest` or on the canvases of `their_manifest`.

For the latter, `reading` checks it, `places` finds where it shows its images, and `pairing` which scan belongs at each.
"""

from faam_review.formats.publishing.iiif.presentation import Json

__all__ = ["Json"]
