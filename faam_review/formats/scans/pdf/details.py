"""What PDFium draws but does not tell: the size of an image's mask, and the length of a page's unit."""

import io
import logging
import re
from contextlib import closing
from dataclasses import dataclass, field
from typing import IO, Any

from faam_review.core.pages import Size

DRAWN = re.compile(rb"(/[^\s/<>\[\]()]+)\s+Do\b")
"""In a page's content: the name of an image or form, and the operator that draws it."""

# Its remarks on files that it has repaired would be printed among the program's own messages.
logging.getLogger("pypdf").addHandler(logging.NullHandler())


@dataclass
class Details:
    unit: float = 1.0
    """In points."""
    masks: dict[Size, Size] = field(default_factory=dict)
    """The size of the finest mask that an image of each size has."""


def _entry(dictionary: Any, key: str, default: Any = None) -> Any:
    if not isinstance(dictionary, dict) or key not in dictionary:
        return default
    return dictionary[key]  # Unlike `get`, this follows a reference to another object.


def _pixels(image: Any) -> Size:
    return int(_entry(image, "/Width", 0)), int(_entry(image, "/Height", 0))


def _note_masks(content: Any, resources: Any, masks: dict[Size, Size], seen: set[int]) -> None:
    """Add those of a page or a form to `masks`. `seen` has the objects already met, since forms may nest in a ring."""
    objects = _entry(resources, "/XObject", {})
    if not objects or content is None:
        return
    # Pages may share one list of all the file's images, so only those that are drawn are read.
    drawn = {name.decode("latin-1") for name in DRAWN.findall(content.get_data())}
    names = drawn if drawn <= objects.keys() else objects
    for name in names:
        item = objects[name]
        if id(item) in seen:
            continue
        seen.add(id(item))
        if _entry(item, "/Subtype") == "/Form":
            _note_masks(item, _entry(item, "/Resources", resources), masks, seen)
        size = _pixels(item)
        known = masks.get(size, (0, 0))
        masks[size] = max(known, _pixels(_entry(item, "/Mask")), _pixels(_entry(item, "/SMask")))


def _details(page: Any) -> Details:
    unit = float(_entry(page, "/UserUnit", 1))
    details = Details(unit if unit > 0 else 1.0)
    _note_masks(page.get_contents(), _entry(page, "/Resources"), details.masks, set())
    return details


class DetailReader:
    """Reads with pypdf the file that PDFium has open as `document`."""

    def __init__(self, file: IO[bytes], document: Any) -> None:
        self._file = file
        self._document = document
        self._reader: Any = None
        self._is_readable = True

    def of_page(self, index: int) -> Details:
        if self._is_readable:
            try:
                return self._from_file(index)
            except Exception:  # pypdf raises all sorts on a damaged or encrypted file that PDFium can read.
                self._is_readable = False
        try:
            return self._from_copy(index)
        except Exception:  # The page is then drawn at the resolution of its images alone.
            return Details()

    def _from_file(self, index: int) -> Details:
        import pypdf

        self._reader = self._reader or pypdf.PdfReader(self._file)
        if len(self._reader.pages) != len(self._document):
            raise ValueError("The two readers count other pages.")
        details = _details(self._reader.pages[index])
        self._reader.resolved_objects.clear()  # Or every image of the file would stay in memory.
        return details

    def _from_copy(self, index: int) -> Details:
        """PDFium writes the page out repaired and decrypted."""
        import pypdf
        import pypdfium2

        written = io.BytesIO()
        with closing(pypdfium2.PdfDocument.new()) as copy:
            copy.import_pages(self._document, [index])
            copy.save(written)
        return _details(pypdf.PdfReader(written).pages[0])
