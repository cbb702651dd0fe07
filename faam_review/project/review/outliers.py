"""Pages whose ink stands out from their volume's, which often means that the settings do not suit them."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from faam_review.core.pages import Page

FEWEST_PAGES = 4
"""A volume with fewer analysed pages has no usual page to compare with."""
DEVIATIONS = 3.5
"""Standard deviations from the volume's median, beyond which a page stands out."""
MAD_TO_DEVIATION = 1.48
"""Turns a median absolute deviation into the standard deviation of a normal distribution."""


@dataclass(frozen=True)
class _Measure:
    name: str
    """The field of `Page`."""
    floor: float
    """In the field's unit. It is added to each value, so that nearly empty pages do not differ by large factors."""
    least_factor: float
    """A page within this factor of the median never stands out, however uniform its volume is."""
    too_low: str
    too_high: str


MEASURES = (
    _Measure("specks", floor=20, least_factor=3.0, too_low="", too_high="far more specks"),
    _Measure("ink", floor=0.002, least_factor=1.7, too_low="far less ink", too_high="far more ink"),
)
"""Of a page that stands out in both, the later one is told."""


def _standing_out(volume: list[Page], measure: _Measure) -> Iterator[tuple[int, str]]:
    logs = np.log([getattr(page, measure.name) + measure.floor for page in volume])
    offsets = logs - np.median(logs)
    deviation = MAD_TO_DEVIATION * np.median(np.abs(offsets))
    limit = max(DEVIATIONS * deviation, np.log(measure.least_factor))
    for page, offset in zip(volume, offsets, strict=True):
        words = measure.too_high if offset > 0 else measure.too_low
        if abs(offset) > limit and words:
            yield page.id, words


def outliers(pages: Iterable[Page]) -> dict[int, str]:
    """What is unusual, by page id. Only analysed pages count."""
    volumes: dict[str, list[Page]] = defaultdict(list)
    for page in pages:
        if page.ink is not None:
            volumes[page.volume].append(page)
    found: dict[int, str] = {}
    for volume in volumes.values():
        if len(volume) >= FEWEST_PAGES:
            for measure in MEASURES:
                found.update(_standing_out(volume, measure))
    return found
