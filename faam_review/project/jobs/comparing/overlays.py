"""Find the pages of two copies that were printed from one plate, and how one lies on the other."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import scipy

from faam_review.core.arrays import Array
from faam_review.core.pages import Page
from faam_review.core.progress import Progress
from faam_review.project.review.analysing import load_scan, placement_of, scan_key
from faam_review.project.store.files.cache import digest
from faam_review.project.store.project import Project
from faam_review.vision.page.scan import Scan
from faam_review.vision.separators.alignment import Keypoints, Warp, align, rough_fits

SAME_PLATE = 0.75
"""The share of one page's signs that the other must have. Not more, since each may have much handwriting of its own."""
NEARBY = 4
"""Pages after the last that fitted, among which the next is first looked for."""
FULL_SEARCHES = 3
"""Pages in a row that are then looked for in all the rest. For two editions, every pair would take too long."""
STEPS_BACK = 6
"""Of the search that reverses a warp. Each takes off most of what is left, since a warp is nearly affine."""


@dataclass(frozen=True, eq=False)
class Overlay:
    """Carries points (n, 2) between the scans of a page of the first copy and of the second."""

    warp: Warp
    first_space: float
    second_space: float

    @cached_property
    def _field(self) -> scipy.interpolate.RegularGridInterpolator:
        places = self.warp.places * self.first_space
        axes = (places[:, 0, 1], places[0, :, 0])
        return scipy.interpolate.RegularGridInterpolator(
            axes, self.warp.grid * self.second_space, bounds_error=False, fill_value=None
        )

    def forth(self, points: Array) -> Array:
        return np.asarray(self._field(np.asarray(points, float)[:, ::-1]))

    @cached_property
    def _roughly_back(self) -> Array:
        """(3, 2): affine."""
        there = self.warp.grid.reshape(-1, 2) * self.second_space
        here = self.warp.places.reshape(-1, 2) * self.first_space
        return np.asarray(np.linalg.lstsq(np.c_[there, np.ones(len(there))], here)[0])

    def back(self, points: Array) -> Array:
        slope, shift = self._roughly_back[:2], self._roughly_back[2]
        found = points @ slope + shift
        for _ in range(STEPS_BACK):
            found += (points - self.forth(found)) @ slope
        return np.asarray(found)


class _Fitting:
    """All goes through the cache, so that a second comparison reads no scan."""

    def __init__(self, project: Project) -> None:
        self.project = project
        self._scan = lru_cache(2)(self._placed)

    def _placed(self, page: Page) -> Scan:
        scan = load_scan(page)
        return scan.with_placement(placement_of(self.project, page, lambda: scan))

    def _key(self, page: Page) -> str:
        return digest(scan_key(page.scan), self.project.settings.pipeline(page).overrules.of_the_ink)

    def _keypoints(self, page: Page) -> Keypoints:
        key = digest("keypoints", self._key(page))
        if entry := self.project.cache.get(key):
            return Keypoints(**entry.arrays)
        keypoints = Keypoints.of(self._scan(page))
        self.project.cache.put(key, {}, vars(keypoints))
        return keypoints

    def likeness(self, first: Page, second: Page) -> int:
        """How many keypoints agree, which is quick to tell."""
        key = digest("likeness", self._key(first), self._key(second))
        if entry := self.project.cache.get(key):
            return int(entry.about["agreeing"])
        fit = next(rough_fits(self._keypoints(first), self._keypoints(second)), None)
        agreeing = fit.agreeing if fit else 0
        self.project.cache.put(key, {"agreeing": agreeing}, {})
        return agreeing

    def overlay(self, first: Page, second: Page) -> Overlay | None:
        if not self.likeness(first, second):
            return None
        key = digest("overlay", self._key(first), self._key(second))
        about, arrays = self.project.cache.get(key) or self._align(first, second, key)
        return Overlay(Warp(**arrays), *about["spaces"]) if about["agreement"] >= SAME_PLATE else None

    def _align(self, first: Page, second: Page, key: str) -> tuple[dict, dict[str, Array]]:
        scans = self._scan(first), self._scan(second)
        warp, agreement = align(*scans, list(rough_fits(self._keypoints(first), self._keypoints(second))))
        about = {"agreement": agreement, "spaces": [float(scan.space) for scan in scans]}
        self.project.cache.put(key, about, vars(warp))
        return about, vars(warp)


def overlays(
    project: Project, first: Sequence[Page], second: Sequence[Page], progress: Progress
) -> dict[tuple[int, int], Overlay]:
    """By the ids of the two pages, in the order of both copies. The pages given are those with music."""
    fitting = _Fitting(project)

    def search(page: Page, among: Sequence[Page], share: float) -> tuple[Page, Overlay] | None:
        def likeness(other: Page) -> int:
            progress(share, "Laying the pages over each other")
            return fitting.likeness(page, other)

        best = max(among, key=likeness, default=None)
        overlay = fitting.overlay(page, best) if best else None
        return (best, overlay) if best and overlay else None

    found = {}
    rest = list(second)
    misses = 0
    for done, page in enumerate(first):
        twin = search(page, rest[:NEARBY], done / len(first))
        if not twin and misses < FULL_SEARCHES:
            twin = search(page, rest[NEARBY:], done / len(first))
        misses = 0 if twin else misses + 1
        if twin:
            other, overlay = twin
            found[page.id, other.id] = overlay
            rest = rest[rest.index(other) + 1 :]
    return found
