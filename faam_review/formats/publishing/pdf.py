"""Write a PDF of pictures and text in one pass, holding only one page at a time.

Pillow either keeps every page in memory, or reads the whole file again to append one. Letters are embedded as
outlines, in Type 3 fonts, so that text in any script shows everywhere and can be searched.
"""

import re
import zlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import BinaryIO, NamedTuple

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image
from faam_review.formats.publishing.lettering import Glyph, glyphs

QUALITY = 88
"""Of the JPEGs, from 0 to 100."""
GLYPHS_A_FONT = 100
"""The most that one list of a font's letters may have."""
UNITS = 1000
"""Of a glyph's outline, to the em."""

Colour = tuple[int, int, int]
"""BGR."""
BLACK = (0, 0, 0)


class Rectangle(NamedTuple):
    """In points, from the page's top left corner."""

    x: float
    y: float
    width: float
    height: float


@dataclass(frozen=True)
class Picture:
    """An image, compressed by PDF's filter of this name."""

    data: bytes
    filter: str
    width: int
    height: int

    @staticmethod
    def jpeg(image: Image) -> "Picture":
        _, data = cv2.imencode(".jpg", image, [cv2.IMWRITE_JPEG_QUALITY, QUALITY])
        return Picture(data.tobytes(), "DCTDecode", image.shape[1], image.shape[0])

    @staticmethod
    def lossless(image: Image) -> "Picture":
        data = zlib.compress(cv2.cvtColor(image, cv2.COLOR_BGR2RGB).tobytes())
        return Picture(data, "FlateDecode", image.shape[1], image.shape[0])


class Line(NamedTuple):
    words: str
    x: float
    y: float
    """Of the baseline."""
    size: float
    colour: Colour = BLACK


@dataclass
class PdfPage:
    """A picture, with patches of colour over it and text over those. Lengths are in points."""

    width: float
    height: float
    picture: Picture
    place: Rectangle
    name: str = ""
    """For the reader's list of contents."""
    patches: list[tuple[Rectangle, Colour]] = field(default_factory=list)
    lines: list[Line] = field(default_factory=list)


class _Objects:
    """A PDF's numbered objects, and the table of where each one starts."""

    def __init__(self, file: BinaryIO) -> None:
        self.file = file
        self.starts: dict[str, int] = {}
        file.write(b"%PDF-1.4\n%\xe2\xe3\xcf\xd3\n")

    def reserve(self) -> str:
        """A reference to an object that can only be written later."""
        reference = f"{len(self.starts) + 1} 0 R"
        self.starts[reference] = 0
        return reference

    def add(self, entries: str, stream: bytes = b"", reserved: str = "") -> str:
        """Write a dictionary, and return a reference to it."""
        reference = reserved or self.reserve()
        self.starts[reference] = self.file.tell()
        if stream:
            body = f"<< {entries} /Length {len(stream)} >>\nstream\n".encode() + stream + b"\nendstream"
        else:
            body = f"<< {entries} >>".encode()
        self.file.write(b"%bobj\n%b\nendobj\n" % (reference.removesuffix("R").encode(), body))
        return reference

    def add_commands(self, commands: Iterable[str]) -> str:
        return self.add("/Filter /FlateDecode", zlib.compress("\n".join(commands).encode()))

    def finish(self, trailer: str) -> None:
        size = len(self.starts) + 1
        table = "".join(f"{start:010} 00000 n \n" for start in self.starts.values())
        table_start = self.file.tell()
        self.file.write(f"xref\n0 {size}\n0000000000 65535 f \n{table}".encode())
        self.file.write(f"trailer\n<< /Size {size} {trailer} >>\n".encode())
        self.file.write(f"startxref\n{table_start}\n%%EOF\n".encode())


def _utf16(words: str) -> str:
    return words.encode("utf-16-be", "replace").hex()


def _text(words: str) -> str:
    # Plain words stay readable in the file: by its Creator, a later export knows that it may replace it.
    if re.fullmatch(r"[A-Za-z0-9 .,-]*", words):
        return f"({words})"
    return f"<FEFF{_utf16(words)}>"


def _bounds(outlines: Sequence[Array]) -> str:
    """A reader may cut off what lies outside them, and selects text by them."""
    points = np.vstack([(0, 0), *outlines]) * UNITS
    return " ".join(f"{side:.0f}" for side in (*points.min(axis=0), *points.max(axis=0)))


def _drawing(glyph: Glyph, outlines: Sequence[Array]) -> list[str]:
    commands = [f"{round(glyph.width * UNITS)} 0 {_bounds(outlines)} d1"]
    for outline in outlines:
        first, *others = (f"{x:.0f} {y:.0f}" for x, y in outline * UNITS)
        commands += [f"{first} m", *(f"{point} l" for point in others), "h"]
    return [*commands, "f*"]


def _meanings(font: Sequence[Glyph]) -> list[str]:
    """The table by which a reader finds and copies the text."""
    return [
        "/CIDInit /ProcSet findresource begin 12 dict begin begincmap /CMapName /Letters def /CMapType 2 def",
        "1 begincodespacerange <00> <FF> endcodespacerange",
        f"{len(font)} beginbfchar",
        *(f"<{code:02x}> <{_utf16(glyph.text)}>" for code, glyph in enumerate(font)),
        "endbfchar endcmap CMapName currentdict /CMap defineresource pop end end",
    ]


def _add_font(objects: _Objects, font: Sequence[Glyph]) -> str:
    names = [f"/g{code}" for code in range(len(font))]
    shapes = [glyph.outlines() for glyph in font]
    drawings = [objects.add_commands(commands) for commands in map(_drawing, font, shapes)]
    procedures = " ".join(f"{name} {drawing}" for name, drawing in zip(names, drawings, strict=True))
    bounds = _bounds([outline for shape in shapes for outline in shape])
    widths = " ".join(str(round(glyph.width * UNITS)) for glyph in font)
    return objects.add(
        f"/Type /Font /Subtype /Type3 /FontBBox [{bounds}] "
        f"/FontMatrix [{1 / UNITS} 0 0 {1 / UNITS} 0 0] /CharProcs << {procedures} >> "
        f"/Encoding << /Differences [0 {' '.join(names)}] >> /FirstChar 0 /LastChar {len(font) - 1} "
        f"/Widths [{widths}] /ToUnicode {objects.add_commands(_meanings(font))}"
    )


def _paint(colour: Colour) -> str:
    return " ".join(f"{value / 255:.3f}" for value in reversed(colour)) + " rg"


class _Document:
    def __init__(self, file: BinaryIO) -> None:
        self.objects = _Objects(file)
        self.tree = self.objects.reserve()
        self.fonts = self.objects.reserve()
        self.glyphs: dict[Glyph, int] = {}
        """Each that is used, with its number through all the fonts."""

    def _set(self, line: Line, page_height: float) -> str:
        numbers = [self.glyphs.setdefault(glyph, len(self.glyphs)) for glyph in glyphs(line.words)]
        shown = [
            f"/F{font} {line.size:.2f} Tf <{bytes(number % GLYPHS_A_FONT for number in run).hex()}> Tj"
            for font, run in groupby(numbers, key=lambda number: number // GLYPHS_A_FONT)
        ]
        return f"BT {_paint(line.colour)} {line.x:.2f} {page_height - line.y:.2f} Td {' '.join(shown)} ET"

    def add_page(self, page: PdfPage) -> str:
        picture = page.picture
        image = self.objects.add(
            f"/Type /XObject /Subtype /Image /Width {picture.width} /Height {picture.height} "
            f"/ColorSpace /DeviceRGB /BitsPerComponent 8 /Filter /{picture.filter}",
            picture.data,
        )
        x, y, width, height = page.place
        commands = [f"q {width:.3f} 0 0 {height:.3f} {x:.3f} {page.height - y - height:.3f} cm /Scan Do Q"]
        for (x, y, width, height), colour in page.patches:
            commands.append(f"{_paint(colour)} {x:.2f} {page.height - y - height:.2f} {width:.2f} {height:.2f} re f")
        commands += [self._set(line, page.height) for line in page.lines]
        return self.objects.add(
            f"/Type /Page /Parent {self.tree} /MediaBox [0 0 {page.width:.3f} {page.height:.3f}] "
            f"/Resources << /XObject << /Scan {image} >> /Font {self.fonts} >> "
            f"/Contents {self.objects.add_commands(commands)}"
        )

    def _add_fonts(self) -> None:
        used = list(self.glyphs)
        fonts = [used[first : first + GLYPHS_A_FONT] for first in range(0, len(used), GLYPHS_A_FONT)]
        entries = [f"/F{number} {_add_font(self.objects, font)}" for number, font in enumerate(fonts)]
        self.objects.add(" ".join(entries), reserved=self.fonts)

    def _add_contents(self, names: Mapping[str, str]) -> str:
        """The catalogue's entries for a list of contents, from each page's name by its reference."""
        if not names:
            return ""
        root = self.objects.reserve()
        items = [self.objects.reserve() for _ in names]
        for at, (page, name) in enumerate(names.items()):
            before = f"/Prev {items[at - 1]}" if at else ""
            after = f"/Next {items[at + 1]}" if at + 1 < len(items) else ""
            entries = f"/Title {_text(name)} /Parent {root} /Dest [{page} /Fit] {before} {after}"
            self.objects.add(entries, reserved=items[at])
        self.objects.add(f"/Type /Outlines /First {items[0]} /Last {items[-1]} /Count {len(items)}", reserved=root)
        return f"/Outlines {root}"

    def finish(self, names: Mapping[str, str], about: Mapping[str, str]) -> None:
        self._add_fonts()
        self.objects.add(f"/Type /Pages /Count {len(names)} /Kids [{' '.join(names)}]", reserved=self.tree)
        contents = self._add_contents({page: name for page, name in names.items() if name})
        catalogue = self.objects.add(f"/Type /Catalog /Pages {self.tree} {contents}")
        information = self.objects.add(" ".join(f"/{key} {_text(words)}" for key, words in about.items()))
        self.objects.finish(f"/Root {catalogue} /Info {information}")


def write_pages(file: BinaryIO, pages: Iterable[PdfPage], about: Mapping[str, str]) -> None:
    """The keys of `about` are those of PDF's document information, such as Title."""
    document = _Document(file)
    names = {document.add_page(page): page.name for page in pages}
    document.finish(names, {"Creator": "faam-review", **about})
