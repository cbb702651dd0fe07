"""Pages whose ink stands out from their volume's, which often means that the settings do not suit them."""

from collections.abc import Iterable

import numpy as np

from faam_review.core.pages import Page

FEWEST_PAGES = 4
DEVIATIONS = 3.5
LEAST_FACTOR = {"ink": 1.7, "specks": 3.0}
WORDS = {"ink": ("far less ink", "far more ink"), "specks": ("", "far more specks")}


def outliers(pages: Iterable[Page]) -> dict[int, str]:
    """What is unusual, by page id. Only analysed pages count."""
    volumes: dict[str, list[Page]] = {}
    for page in pages:
        if page.ink is not None:
            volumes.setdefault(page.volume, []).append(page)
    found = {}
    for volume in (volume for volume in volumes.values() if len(volume) >= FEWEST_PAGES):
        for name, floor in (("specks", 20), ("ink", 0.002)):
            away = np.log([getattr(page, name) + floor for page in volume])
            away -= np.median(away)
            limit = max(DEVIATIONS * 1.48 * np.median(np.abs(away)), np.log(LEAST_FACTOR[name]))
            for at in np.flatnonzero(np.abs(away) > limit):
                if words := WORDS[name][int(away[at] > 0)]:
                    found[volume[at].id] = words
    return found
