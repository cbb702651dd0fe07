"""Write a PDF of JPEG pages in one pass, holding only one page at a time.

Pillow either keeps every page in memory, or reads the whole file again to append one.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import BinaryIO

import cv2

from faam_review.core.arrays import Image

LONGER_SIDE = 12 * 72
"""Points: 12 inches, about that of sheet music."""
QUALITY = 88
"""Of the JPEGs, from 0 to 100."""
PAGE_TREE = 1
"""The number of the object that lists the pages. Each page refers to it, but it can only be written last."""


@dataclass(frozen=True)
class JpegPage:
    """A JPEG file's bytes, and its size in pixels."""

    data: bytes
    width: int
    height: int

    @staticmethod
    def of(image: Image) -> "JpegPage":
        """From BGR."""
        _, data = cv2.imencode(".jpg", image, [cv2.IMWRITE_JPEG_QUALITY, QUALITY])
        height, width = image.shape[:2]
        return JpegPage(data.tobytes(), width, height)


class _Objects:
    """A PDF's numbered objects, and the table of where each one starts."""

    def __init__(self, file: BinaryIO) -> None:
        self.file = file
        self.starts = {PAGE_TREE: 0}
        file.write(b"%PDF-1.4\n%\xe2\xe3\xcf\xd3\n")

    def add(self, entries: str, stream: bytes = b"", number: int | None = None) -> str:
        """Write a dictionary, and return a reference to it."""
        number = number or len(self.starts) + 1
        self.starts[number] = self.file.tell()
        if stream:
            body = f"<< {entries} /Length {len(stream)} >>\nstream\n".encode() + stream + b"\nendstream"
        else:
            body = f"<< {entries} >>".encode()
        self.file.write(b"%d 0 obj\n%b\nendobj\n" % (number, body))
        return f"{number} 0 R"

    def finish(self, trailer: str) -> None:
        size = len(self.starts) + 1
        table = "".join(f"{start:010} 00000 n \n" for start in self.starts.values())
        table_start = self.file.tell()
        self.file.write(f"xref\n0 {size}\n0000000000 65535 f \n{table}".encode())
        self.file.write(f"trailer\n<< /Size {size} {trailer} >>\n".encode())
        self.file.write(f"startxref\n{table_start}\n%%EOF\n".encode())


def _add_page(objects: _Objects, page: JpegPage) -> str:
    scale = LONGER_SIDE / max(page.width, page.height)
    width = f"{page.width * scale:.3f}"
    height = f"{page.height * scale:.3f}"
    image = objects.add(
        f"/Type /XObject /Subtype /Image /Width {page.width} /Height {page.height} "
        "/ColorSpace /DeviceRGB /BitsPerComponent 8 /Filter /DCTDecode",
        page.data,
    )
    contents = objects.add("", f"q {width} 0 0 {height} 0 0 cm /Scan Do Q".encode())
    return objects.add(
        f"/Type /Page /Parent {PAGE_TREE} 0 R /MediaBox [0 0 {width} {height}] "
        f"/Resources << /XObject << /Scan {image} >> >> /Contents {contents}"
    )


def _text(words: str) -> str:
    # Plain words stay readable in the file: by its Creator, a later export knows that it may replace it.
    if re.fullmatch(r"[A-Za-z0-9 .,-]*", words):
        return f"({words})"
    return f"<FEFF{words.encode('utf-16-be', 'replace').hex()}>"


def write_pages(file: BinaryIO, pages: Iterable[JpegPage], about: Mapping[str, str]) -> None:
    """The keys of `about` are those of PDF's document information, such as Title."""
    objects = _Objects(file)
    kids = [_add_page(objects, page) for page in pages]
    tree = objects.add(f"/Type /Pages /Count {len(kids)} /Kids [{' '.join(kids)}]", number=PAGE_TREE)
    catalogue = objects.add(f"/Type /Catalog /Pages {tree}")
    information = objects.add(" ".join(f"/{key} {_text(words)}" for key, words in about.items()))
    objects.finish(f"/Root {catalogue} /Info {information}")
