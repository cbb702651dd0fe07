"""What a page is called in a citation, and how such a label goes on over the following pages."""

import re
from collections.abc import Callable, Sequence
from functools import partial

ROMAN = {"c": 100, "xc": 90, "l": 50, "xl": 40, "x": 10, "ix": 9, "v": 5, "iv": 4, "i": 1}
HIGHEST_ROMAN = 399
"""Front matter is never longer."""
NUMERAL = r"[0-9]{1,6}|(?<![^\W\d_])[ivxlc]+|(?<![^\W\d_])[IVXLC]+"
COUNTER = rf"(?:{NUMERAL})[rv]?"
RUN = re.compile(rf"(.*?)({COUNTER})(?:(\s*[-–/]\s*)({COUNTER}))?(\]?)")
"""Any words, a page or a side of a leaf, perhaps a second one for an opening, and the bracket of "[3]"."""


def _roman(number: int) -> str:
    letters = ""
    for sign, value in ROMAN.items():
        count, number = divmod(number, value)
        letters += sign * count
    return letters


ROMAN_VALUES = {_roman(number): number for number in range(1, HIGHEST_ROMAN + 1)}


def _numeral_after(numeral: str, steps: int) -> str | None:
    if numeral.isdigit():
        return str(int(numeral) + steps).zfill(len(numeral) if numeral.startswith("0") else 0)
    if numeral.lower() not in ROMAN_VALUES:
        return None
    letters = _roman(ROMAN_VALUES[numeral.lower()] + steps)
    return letters.upper() if numeral.isupper() else letters


def _counter_after(counter: str, steps: int) -> str | None:
    """A "v" that can end a Roman numeral does: "iv" is four, and "iiv" the back of the second leaf."""
    if counter[-1] not in "rv" or counter in ROMAN_VALUES:
        return _numeral_after(counter, steps)
    leaves, side = divmod("rv".index(counter[-1]) + steps, 2)
    leaf = _numeral_after(counter[:-1], leaves)
    return leaf and leaf + "rv"[side]


def label_after(label: str, pages: int) -> str | None:
    """The label so many scans after this one: "f. 3v" is followed by "f. 4r". None if it does not count."""
    run = RUN.fullmatch(label)
    if run is None:
        return None
    words, first, dash, second, bracket = run.groups(default="")
    after: Callable[[str], str | None] = partial(_counter_after, steps=2 * pages if second else pages)
    counters = [after(counter) for counter in (first, second) if counter]
    if None in counters:
        return None
    return words + dash.join(filter(None, counters)) + bracket


def run_length(labels: Sequence[str]) -> int:
    """How many pages a new label for the first is likely meant for: up to one that was labelled by itself."""
    breaks = (at for at, label in enumerate(labels) if at and label and label != label_after(labels[0], at))
    return next(breaks, len(labels))


def page_name(label: str, position: int) -> str:
    """Without a label, a page is called by its `position` among the volume's scans, from 0. "12" gets its "p."."""
    if not label:
        return f"p. {position + 1}"
    run = RUN.fullmatch(label)
    if run is None or run[1] not in ("", "[") or label_after(label, 0) is None:
        return label
    is_leaf = run[2][-1] in "rv" and run[2] not in ROMAN_VALUES
    letter = "f" if is_leaf else "p"
    return f"{letter * 2 if run[4] else letter}. {label}"
