"""Ground truth as every reader hands it over and every writer takes it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any, NamedTuple

from faam_review.core.box import Box
from faam_review.core.citing.citation import Citation
from faam_review.core.citing.pages import NumberedPage
from faam_review.core.marks import CLEAN, Mark

DUMMY_BOX = Box(0, 0, 10, 10)
"""The place of a `clean_image`, which FAAM writes as a box though it speaks of the whole page."""


class Cited(NamedTuple):
    """A handwritten mark in an export."""

    number: int
    """From 1 through the whole export, in reading order. It is the same in every format."""
    mark: Mark
    citation: Citation


@dataclass
class LabelledPage:
    """What a file says of one image."""

    file_name: str
    size: tuple[int, int] | None
    """Width and height, if the file states them."""
    marks: list[Mark] = field(default_factory=list)
    raw: dict[str, Any] = field(default_factory=dict)
    """The imported COCO image."""
    review: dict[str, Any] = field(default_factory=dict)
    """What this program adds: the page's status and the corrections that are not marks."""
    subset: str = ""
    """CVAT's subset. Two subsets may each have an image of this name."""
    position: int | None = None
    """In an export, the page's place among all of the project's pages, from 0."""
    volume: str = ""
    numbered: NumberedPage | None = None
    """In an export, the name and the bars of a page that has a scan."""
    cited: list[Cited] = field(default_factory=list)
    """In an export, its handwriting. `marks` begin with the same ones."""

    def each_mark(self) -> Iterator[tuple[Mark, Cited | None]]:
        return zip_longest(self.marks, self.cited)

    @property
    def tags(self) -> list[dict[str, Any]]:
        """Labels of the whole page, each with a `label` and perhaps `attributes`. COCO keeps them on the image."""
        listed = self.raw.get("tags")
        if not isinstance(listed, list):
            return []
        return [tag for tag in listed if isinstance(tag, dict) and isinstance(tag.get("label"), str)]

    def add_tag(self, label: str, attributes: dict[str, Any] | None = None) -> None:
        """A tag is no mark. Only `clean_image` becomes one, as in FAAM, where it is never shown or counted."""
        kept = {"attributes": attributes} if attributes else {}
        if label == CLEAN:
            self.marks.append(Mark(DUMMY_BOX, category=CLEAN, raw=kept | {"tag": True}))
        else:
            self.raw = joined(self.raw, {"tags": [{"label": label} | kept]})


def joined(first: dict[str, Any], second: dict[str, Any]) -> dict[str, Any]:
    """What two files say of one image. Tags and flags add up, and otherwise the first is right."""
    both = first | {key: value for key, value in second.items() if key not in first}
    if isinstance(first.get("tags"), list) and isinstance(second.get("tags"), list):
        both["tags"] = first["tags"] + [tag for tag in second["tags"] if tag not in first["tags"]]
    for key in ("flags", "attributes"):
        if isinstance(first.get(key), dict) and isinstance(second.get(key), dict):
            both[key] = second[key] | first[key]
    return both


@dataclass
class GroundTruth:
    """What one file says."""

    pages: list[LabelledPage]
    categories: list[dict[str, Any]] = field(default_factory=list)
    rest: dict[str, Any] = field(default_factory=dict)
    """The COCO file's other keys."""
    problems: list[str] = field(default_factory=list)
    """A message for each entry that was skipped."""
    member: str = ""
    """The file's path inside its zip."""
    unmarked: list[LabelledPage] = field(default_factory=list)
    """In an export, pages that are left out but for their bars and labels."""
