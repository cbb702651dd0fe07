"""Lay an unmarked copy of a page over the marked one, with no markers.

Keypoints give a few rough fits. Staves repeat, so one of them may be a system off: each is refined by block
matching, which also follows the curl of the page, and judged by the ink that is not staff lines.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import cv2
import numpy as np
from scipy.interpolate import RBFInterpolator
from scipy.spatial import KDTree

from faam_review.core.arrays import Array, Image
from faam_review.vision.page.paper import rescale
from faam_review.vision.page.scan import Scan

COARSE = 6.0
"""Pixels a staff space at which keypoints are found."""
KEYPOINTS = 2500
FEWEST_MATCHES = 10


def darkness_at(scan: Scan, space: float) -> Image:
    """0 on paper and about 200 on solid print. Coloured handwriting is faint in it."""
    blue, green, red = cv2.split(scan.flat_at(space) if space > COARSE else rescale(scan.flat, space / 12))
    return cv2.convertScaleAbs(255 - cv2.max(cv2.max(blue, green), red), alpha=0.8 / scan.depth)


@dataclass(frozen=True, eq=False)
class Keypoints:
    places: Array
    """In staff spaces."""
    descriptors: Array

    @staticmethod
    def of(scan: Scan) -> Keypoints:
        found, descriptors = cv2.SIFT.create(KEYPOINTS).detectAndCompute(darkness_at(scan, COARSE), None)
        places = (np.array([point.pt for point in found], np.float32).reshape(-1, 2) + 0.5) / COARSE
        return Keypoints(places, np.zeros((0, 128), np.uint8) if descriptors is None else descriptors.astype(np.uint8))


def rough_fits(marked: Keypoints, clean: Keypoints) -> Iterator[tuple[int, Array]]:
    """Homographies from the marked page to the clean one, each with the number of keypoints that agree."""
    if min(len(marked.places), len(clean.places)) < FEWEST_MATCHES:
        return
    a, b = marked.descriptors.astype(np.float32), clean.descriptors.astype(np.float32)
    distance = (b * b).sum(axis=1) - 2 * a @ b.T + (a * a).sum(axis=1)[:, None]
    nearest, (first, second) = distance.argmin(axis=1), np.partition(distance, 1, axis=1)[:, :2].T
    kept = (first < 0.8 * second) & (distance.argmin(axis=0)[nearest] == np.arange(len(a)))
    source, target = marked.places[kept], clean.places[nearest[kept]]
    for _ in range(3):
        if len(source) < FEWEST_MATCHES:
            return
        similarity, agree = cv2.estimateAffinePartial2D(source, target, ransacReprojThreshold=3, maxIters=6000)
        if similarity is None or agree.sum() < FEWEST_MATCHES or not 0.25 < np.hypot(*similarity[0, :2]) < 4:
            return
        agree = agree.ravel() > 0
        homography = cv2.findHomography(source[agree], target[agree], cv2.RANSAC, 1.5)[0] if agree.sum() > 60 else None
        yield int(agree.sum()), np.vstack([similarity, [0, 0, 1]]) if homography is None else homography
        source, target = source[~agree], target[~agree]


def _without_staves(dark: Image, space: float) -> Image:
    lines = cv2.morphologyEx(
        cv2.dilate(dark, np.ones((3, 1), np.uint8)), cv2.MORPH_OPEN, np.ones((1, int(4 * space) | 1), np.uint8)
    )
    return cv2.subtract(dark, lines)


@dataclass(frozen=True, eq=False)
class Warp:
    """Where a coarse grid over the marked page falls on the clean one, in staff spaces."""

    size: Array
    grid: Array

    @staticmethod
    def of(homography: Array, size: Array) -> Warp:
        warp = Warp(size, np.zeros((*np.ceil(size[::-1] / 2.5).astype(int), 2)))
        return Warp(size, cv2.perspectiveTransform(warp.places, homography))

    @property
    def places(self) -> Array:
        return np.asarray((np.indices(self.grid.shape[1::-1]).T + 0.5) * self.size / self.grid.shape[1::-1], np.float32)

    def apply(self, clean: Image, space: float, shape: tuple[int, ...], outside: int = 0) -> Image:
        """`clean` as it lies on the marked page. Both have `space` pixels a staff space."""
        (rows, columns), (height, width) = self.grid.shape[:2], shape[:2]
        padded = np.pad(self.grid, [(1, 1), (1, 1), (0, 0)], "reflect", reflect_type="odd") * space - 0.5
        from_page = np.array(
            [[columns / width, 0, 0.5 + columns / width / 2], [0, rows / height, 0.5 + rows / height / 2]]
        )
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        x, y = (
            cv2.warpAffine(padded[..., i].astype(np.float32), from_page, (width, height), flags=flags) for i in (0, 1)
        )
        return cv2.remap(clean, x, y, cv2.INTER_LINEAR, borderValue=(outside,) * 3)

    def refined(self, marked: Image, clean: Image, space: float, block: float, reach: float) -> Warp:
        """By the shifts at which blocks of `block` staff spaces match best, within `reach`."""
        side, r = int(block * space), int(reach * space)
        one, other = (
            cv2.GaussianBlur(cv2.addWeighted(_without_staves(dark, space), 0.75, dark, 0.25, 0), (0, 0), 1)
            for dark in (marked, self.apply(clean, space, marked.shape))
        )
        other, found = cv2.copyMakeBorder(other, r, r, r, r, cv2.BORDER_CONSTANT), []
        for y in np.linspace(0, max(one.shape[0] - side, 0), one.shape[0] * 3 // (2 * side) + 1).astype(int):
            for x in np.linspace(0, max(one.shape[1] - side, 0), one.shape[1] * 3 // (2 * side) + 1).astype(int):
                if (patch := one[y : y + side, x : x + side]).max() < 70:
                    continue
                score = cv2.matchTemplate(
                    other[y : y + side + 2 * r, x : x + side + 2 * r], patch, cv2.TM_CCOEFF_NORMED
                )
                _, best, _, (dx, dy) = cv2.minMaxLoc(score)
                if best > 0.6 and 0 < dx < 2 * r and 0 < dy < 2 * r:
                    peaks = np.array([score[dy, dx - 1 : dx + 2], score[dy - 1 : dy + 2, dx]])
                    fine = (peaks[:, 2] - peaks[:, 0]) / np.maximum(4 * best - 2 * (peaks[:, 0] + peaks[:, 2]), 1e-6)
                    found.append((x + side / 2, y + side / 2, dx - r + fine[0], dy - r + fine[1]))
        if len(found) < 8:
            return self
        at, shift = np.hsplit(np.array(found) / space, 2)
        usual = np.median(shift[KDTree(at).query(at, 7)[1]], axis=1)
        sound = np.linalg.norm(shift - usual, axis=1) < reach / 4
        if sound.sum() < 8 or np.ptp(at[sound], axis=0).min() == 0:
            return self
        field = RBFInterpolator(at[sound], shift[sound], smoothing=block**2 / 4)(self.places.reshape(-1, 2))
        slope = np.stack([np.gradient(self.grid, axis=axis) for axis in (1, 0)], axis=-1) / (
            self.size / self.grid.shape[1::-1]
        )
        return Warp(
            self.size,
            self.grid + np.einsum("yxij,yxj->yxi", slope, np.clip(field, -reach, reach).reshape(self.grid.shape)),
        )


def agreement(marked: Image, laid_over: Image, space: float) -> float:
    """The share of the clean copy's notes and signs that the marked page has too, less where it has few to go by."""
    own, signs = (_without_staves(dark, space) > 100 for dark in (marked, laid_over))
    near = cv2.dilate(marked, np.ones((3, 3), np.uint8)) > 50
    return float((signs & near).sum() / max(signs.sum(), 0.3 * own.sum(), 1))


def align(marked: Scan, clean: Scan, fits: list[Array]) -> tuple[Warp, float]:
    """The best of the rough `fits`, refined, and its `agreement`."""
    size = np.array(marked.box[2:]) / marked.space
    small, large = ([darkness_at(scan, space) for scan in (marked, clean)] for space in (COARSE, 12))
    warps = [Warp.of(fit, size).refined(small[0], small[1], COARSE, 16, 3) for fit in fits]
    warp = max(warps, key=lambda one: agreement(small[0], one.apply(small[1], COARSE, small[0].shape), COARSE))
    for reach in (0.9, 0.35):
        warp = warp.refined(large[0], large[1], 12, 10, reach)
    return warp, agreement(large[0], warp.apply(large[1], 12, large[0].shape), 12)
