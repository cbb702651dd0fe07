"""A conflict in words: what it is about, and who has said what on each side."""

from contextlib import suppress
from datetime import datetime
from typing import Any, NamedTuple

from faam_review.core.citing.page_bars import PageBars
from faam_review.core.labels import Label
from faam_review.core.marks import Mark
from faam_review.core.pages import Status
from faam_review.core.pixels import Pixels
from faam_review.core.text import counted
from faam_review.core.work import keys
from faam_review.core.work.keys import Key
from faam_review.core.work.shapes import decoded, marks_in
from faam_review.core.work.statements import UNSIGNED, View, value_in
from faam_review.project.merging.conflicts import Conflict

TOPICS = {
    keys.GIVEN_PLACE: "place",
    "label": "page label",
    "negative": "tones",
    "paper": "paper area",
    "owner": "owner of the copy",
}
"""For the aspects whose own name is not the word."""
BARLINE_RADIUS = 0.6
DOT_RADIUS = 8
"""Staff spaces for a barline, which must show on a whole page, and pixels for a dot."""


class Version(NamedTuple):
    """One side of a conflict."""

    by: str
    when: str
    """Both are empty if they are unknown."""
    words: str
    marks: list[Mark]
    rejected: Pixels
    """The ink that it takes for other than handwriting."""
    signs: Pixels
    """Its barlines, or dots where it places a mark."""

    @property
    def has_ink(self) -> bool:
        return bool(self.marks or self.rejected or self.signs)


def local_time(stamp: str) -> str:
    """Such as "3 May 2026, 14:05". Empty for what is no time."""
    with suppress(ValueError, OverflowError, OSError):
        when = datetime.fromisoformat(stamp).astimezone()
        return f"{when.day} {when:%b %Y, %H:%M}"
    return ""


def _plain_keys(conflict: Conflict) -> list[Key]:
    return sorted(key for key in conflict.keys if not key.ranks)


def topic(conflict: Conflict) -> str:
    """A word or two, such as "outline" and "page label"."""
    if conflict.is_of_outlines:
        have_marks = all(marks_in(side) for side in (conflict.mine, conflict.theirs))
        return "outline" if have_marks else "handwriting"
    first, *others = _plain_keys(conflict)
    if first.subject == keys.MEDIA:
        return "medium"
    if first.subject == keys.AREAS:
        return "left-out area"
    return "details" if others else TOPICS.get(first.aspect, first.aspect)


def question(conflict: Conflict) -> str:
    what = topic(conflict)
    if what == "handwriting":
        return "Is this handwriting?"
    if what == "outline":
        return "Which is the whole mark?"
    first = _plain_keys(conflict)[0]
    if what == "medium":
        return f"What is {first.aspect} written in?"
    verb = "are" if what in ("details", "tones", "bars") else "is"
    whose = " for the volume" if isinstance(conflict.holder, str) else ""
    return f"Which {what} {verb} right{whose}?"


def _ink_words(view: View) -> str:
    if value_in(view, keys.STATUS) == Status.CLEAN:
        return "No handwriting on the page"
    marks = marks_in(view)
    labels = {
        Label(one.value["label"]) for key, one in view.items() if key.is_shape and not key.is_of_mark and one.value
    }
    rejected = " and ".join(map(str, sorted(labels)))
    if not marks:
        return rejected.capitalize() or "No mark"
    described = dict.fromkeys(mark.words for mark in marks if mark.words)
    words = counted(len(marks), "box", "boxes") if all(mark.is_rough for mark in marks) else counted(len(marks), "mark")
    words += f", and some {rejected}" if rejected else ""
    return f"{words}: {', '.join(described)}" if described else words


def _bars_words(stored: dict[str, Any]) -> str:
    bars = PageBars.from_json(stored["bars"])
    by_system = " + ".join(str(system.bars) for system in bars.systems.systems)
    parts = [f"{by_system} bars" if by_system else "No bars"]
    if bars.pins:
        parts.append("numbered " + ", ".join(f"{pin.number} {pin.movement}".strip() for pin in bars.pins))
    return ", ".join([*parts, "confirmed"] if bars.is_confirmed else parts)


def _placement_words(aspect: str, value: Any) -> str:
    if value is None:
        return "As found"
    if aspect == "angle":
        return f"{value:g}°"
    if aspect == "negative":
        return "A negative" if value else "A positive"
    if not value:
        return "The whole scan"
    across, down = ([corner[axis] for outline in value for corner in outline] for axis in (0, 1))
    return f"From {min(across):.0%} to {max(across):.0%} across, and {min(down):.0%} to {max(down):.0%} down"


def _value_words(key: Key, value: Any) -> str:
    if key.subject != keys.MEDIA and key.aspect in keys.PLACEMENT_ASPECTS:
        return _placement_words(key.aspect, value and value["is"])
    if value is None:
        return "As found" if key == keys.BARS or key.aspect == keys.GIVEN_PLACE else "None"
    if key == keys.BARS:
        return _bars_words(value)
    if key.subject == keys.AREAS:
        swaps = f", with {counted(len(value['slips']), 'swap')} of sides" if value["slips"] else ""
        return f"Left out {value['repeat']}{swaps}"
    if key.is_of_mark and key.aspect == keys.GIVEN_PLACE:
        return f"{value['side'].capitalize()} the staff at the dot" if value["points"] else "Only the page"
    return str(value)


def _words(conflict: Conflict, view: View) -> str:
    if conflict.is_of_outlines:
        return _ink_words(view)
    said = {key: _value_words(key, value_in(view, key)) for key in _plain_keys(conflict)}
    if len(said) == 1:
        return next(iter(said.values()))
    return "; ".join(f"{TOPICS.get(key.aspect, key.aspect)}: {words}" for key, words in said.items())


def _rejected(view: View) -> Pixels:
    corrections = (one.value for key, one in view.items() if key.is_shape and not key.is_of_mark and one.value)
    return Pixels.union(decoded(correction["pixels"]) for correction in corrections)


def _signs(conflict: Conflict, view: View) -> Pixels:
    lines = [Pixels.of_line(line, BARLINE_RADIUS * space) for line, space in conflict.barlines(view)]
    return Pixels.union([*lines, *(Pixels.of_line([point], DOT_RADIUS) for point in conflict.given_points(view))])


def _version(conflict: Conflict, view: View) -> Version:
    """The time only says whose name is shown, where several have had a part in one side."""
    signatures = (view[key].signature for key in conflict.keys if key in view)
    by, at = max(signatures, key=lambda signature: signature.at, default=UNSIGNED)
    return Version(by, local_time(at), _words(conflict, view), marks_in(view), _rejected(view), _signs(conflict, view))


def versions(conflict: Conflict) -> tuple[Version, Version]:
    """Mine, and theirs."""
    return _version(conflict, conflict.mine), _version(conflict, conflict.theirs)
