"""The pages of a PDF, drawn by PDFium at the size at which they lose nothing. A `Reader`.

PDFium and pypdf are imported where they are used, so that the program starts without them.
"""

from faam_review.formats.scans.pdf.pages import headers, read

__all__ = ["headers", "read"]
