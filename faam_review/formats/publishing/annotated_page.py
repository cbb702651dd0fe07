"""A page of the annotated PDF: its name, the scan with a number at each mark, and a legend."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from faam_review.core.arrays import Image
from faam_review.core.box import Box
from faam_review.formats.annotations.ground_truth import Cited
from faam_review.formats.publishing.lettering import width_of, wrapped
from faam_review.formats.publishing.pdf import Colour, Line, PdfPage, Picture, Rectangle

LONGER_SIDE = 12 * 72
"""Points of the scan: 12 inches, about that of sheet music."""
NARROWEST = 400
"""Points. A narrow strip of a scan still needs room for its name."""
MARGIN = 14
HEAD_SIZE = 10.0
LEGEND_SIZE = 8.5
TAG_SIZE = 6.5
"""Points."""
LEADING = 1.3
TAG_HEIGHT = 1.0
TAG_BASELINE = 0.84
TAG_PADDING = 0.15
"""Ems."""
LONGEST_WORDS = 120
"""Letters of a mark's description in the legend. The catalogue has all of it."""
WHITE = (255, 255, 255)
GREY = (107, 102, 99)


class Tag(NamedTuple):
    number: int
    frame: Box
    """In the picture's pixels."""
    colour: Colour


def _overlap(one: Rectangle, other: Rectangle) -> float:
    across = min(one.x + one.width, other.x + other.width) - max(one.x, other.x)
    down = min(one.y + one.height, other.y + other.height) - max(one.y, other.y)
    return max(across, 0) * max(down, 0)


def _spot(frame: Rectangle, width: float, taken: Sequence[Rectangle], scan: Rectangle) -> Rectangle:
    """Where a tag touches its frame, and hides least of other marks and tags."""
    height = TAG_HEIGHT * TAG_SIZE
    right, bottom = frame.x + frame.width, frame.y + frame.height
    corners = [(x, y) for y in (frame.y - height, bottom) for x in (frame.x, right - width)]
    corners += [(x, y) for y in (frame.y, bottom - height) for x in (frame.x - width, right)]
    spots = [Rectangle(x, y, width, height) for x, y in corners]
    near = [one for one in taken if one.y < bottom + height and one.y + one.height > frame.y - height]
    return min(spots, key=lambda spot: round(sum(_overlap(spot, one) for one in near) - _overlap(spot, scan), 1))


def _add_tags(page: PdfPage, tags: Sequence[Tag]) -> None:
    scale = page.place.width / page.picture.width
    frames = [
        Rectangle(page.place.x + box.x0 * scale, page.place.y + box.y0 * scale, box.width * scale, box.height * scale)
        for _, box, _ in tags
    ]
    taken = list(frames)
    for tag, frame in zip(tags, frames, strict=True):
        spot = _spot(frame, (width_of(str(tag.number)) + 2 * TAG_PADDING) * TAG_SIZE, taken, page.place)
        taken.append(spot)
        page.patches.append((spot, tag.colour))
        start = (spot.x + TAG_PADDING * TAG_SIZE, spot.y + TAG_BASELINE * TAG_SIZE)
        page.lines.append(Line(str(tag.number), *start, TAG_SIZE, WHITE))


def _spans(numbers: Iterable[int]) -> Iterator[str]:
    for _, pairs in groupby(enumerate(numbers), key=lambda pair: pair[1] - pair[0]):
        first, *others = (number for _, number in pairs)
        yield f"{first}–{others[-1]}" if others else str(first)


def key_to(cited: Iterable[Cited]) -> str:
    """Such as "1–14, 16: fingering in pencil; 15: ritard. in blue"."""
    alike: dict[str, list[int]] = {}
    for number, _, citation in cited:
        words = citation.what
        alike.setdefault(words if len(words) <= LONGEST_WORDS else words[:LONGEST_WORDS] + "…", []).append(number)
    return "; ".join(f"{', '.join(_spans(numbers))}: {words}" for words, numbers in alike.items())


def _add_paragraph(page: PdfPage, words: str, size: float, colour: Colour = (0, 0, 0)) -> None:
    for line in wrapped(words, (page.width - 2 * MARGIN) / size):
        page.lines.append(Line(line, MARGIN, page.height + size, size, colour))
        page.height += LEADING * size


def _add_swatches(page: PdfPage, meanings: dict[Colour, str]) -> None:
    x = float(MARGIN)
    side = LEGEND_SIZE * 0.8
    for colour, words in meanings.items():
        page.patches.append((Rectangle(x, page.height + LEGEND_SIZE - side, side, side), colour))
        page.lines.append(Line(words, x + 1.5 * side, page.height + LEGEND_SIZE, LEGEND_SIZE))
        x += 3.5 * side + width_of(words) * LEGEND_SIZE
    page.height += LEADING * LEGEND_SIZE if meanings else 0


def annotated_page(
    picture: Image, name: str, file_name: str, tags: Sequence[Tag], meanings: dict[Colour, str], legend: str
) -> PdfPage:
    """`meanings` are those of the tags' colours."""
    scale = LONGER_SIDE / max(picture.shape[:2])
    height, width = (side * scale for side in picture.shape[:2])
    page_width = max(width + 2 * MARGIN, NARROWEST)
    page = PdfPage(page_width, MARGIN, Picture.jpeg(picture), Rectangle(0, 0, 0, 0), name)
    _add_paragraph(page, name, HEAD_SIZE)
    _add_paragraph(page, file_name, LEGEND_SIZE, GREY)
    page.place = Rectangle((page_width - width) / 2, page.height + MARGIN / 2, width, height)
    page.height += height + MARGIN
    _add_tags(page, tags)
    _add_swatches(page, meanings)
    _add_paragraph(page, legend, LEGEND_SIZE)
    page.height += MARGIN
    return page
