"""CVAT's XML "for images 1.1"."""

from faam_review.formats.annotations.cvat.reading import read_cvat
from faam_review.formats.annotations.cvat.writing import cvat_document

__all__ = ["cvat_document", "read_cvat"]
