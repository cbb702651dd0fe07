"""Find scans and read them as a viewer shows them: upright, with square pixels, in 8 bits of grey or BGR.

`finding` searches folders and zips. `reading` hands a file to the reader of its kind: `pdf`, `tiff` or `pictures`.
Other packages take what they need from here. May import `formats.files`, `vision` and `core`.
"""

from faam_review.formats.files.guard import PROJECT_FILE
from faam_review.formats.scans.finding import find_scans, survey_scans
from faam_review.formats.scans.header import MOST_PIXELS, READING
from faam_review.formats.scans.kinds import SUFFIXES, is_zip_name
from faam_review.formats.scans.reading import earlier_readings, open_scan, pages_of, read_scan, readings
from faam_review.formats.scans.survey import Survey
from faam_review.formats.scans.walking import walk
from faam_review.formats.scans.writing import write_image

__all__ = [
    "MOST_PIXELS",
    "PROJECT_FILE",
    "READING",
    "SUFFIXES",
    "Survey",
    "earlier_readings",
    "find_scans",
    "is_zip_name",
    "open_scan",
    "pages_of",
    "read_scan",
    "readings",
    "survey_scans",
    "walk",
    "write_image",
]
