"""Lay an unmarked copy of a page over the marked one, with no markers.

Keypoints give a few rough fits. Staves repeat, so one of them may be a system off: each is refined by block
matching, which also follows the curl of the page, and judged by the ink that is not staff lines.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import cv2
import numpy as np
import scipy
from scipy.spatial import KDTree

from faam_review.core.arrays import Array, Image, Mask
from faam_review.vision.page.paper import WORKING_SPACE, lightest_colour, rescale
from faam_review.vision.page.scan import Scan
from faam_review.vision.separators.block_matching import block_shifts, without_staves

COARSE = 6.0
"""Pixels a staff space at which keypoints are found."""
PRINT_DARKNESS = 0.8
"""The share of 255 that solid print is given, which leaves room for heavier."""

KEYPOINTS = 2500
"""The most that a page gets."""
DESCRIPTOR_LENGTH = 128
"""SIFT's."""
NEAREST_RATIO = 0.8
"""Of squared distances: a match must be so much nearer than the next best, since notes look alike."""
FEWEST_MATCHES = 10
MATCHES_FOR_PERSPECTIVE = 60
"""With no more than these, a fit only shifts, turns and scales."""
MOST_FITS = 3
SIMILARITY_SLACK = 3
PERSPECTIVE_SLACK = 1.5
"""Staff spaces by which a keypoint may be off and still agree with a fit."""
RANSAC_ROUNDS = 6000
"""Many, since most matches are wrong."""
MOST_ZOOM = 4
"""Both pages are measured in staff spaces, so a fit that scales by more is false."""

GRID_STEP = 2.5
"""Staff spaces between the points of a warp."""
COARSE_BLOCK = 16
COARSE_REACH = 3
FINE_BLOCK = 10
FINE_REACHES = (0.9, 0.35)
"""Staff spaces: the side of a block and how far it is searched for, first in each rough fit and then in the best."""
FEWEST_BLOCKS = 8
NEIGHBOURS = 7
STRAY = 0.25
"""A block's shift is dropped if it differs by this share of the reach from those of the nearest blocks."""

SIGN = 100
TRACE = 50
"""The darkness from which ink is a note or a sign, and from which the other page has it too."""
FEWEST_SIGNS = 0.3
"""A copy is judged as if it had at least this share of the marked page's signs, so that a blank one does not fit."""


def darkness_at(scan: Scan, space: float) -> Image:
    """0 on paper and about 200 on solid print. Coloured handwriting is faint in it."""
    flat = scan.flat_at(space) if space > COARSE else rescale(scan.flat, space / WORKING_SPACE)
    return cv2.convertScaleAbs(255 - lightest_colour(flat), alpha=PRINT_DARKNESS / scan.depth)


@dataclass(frozen=True, eq=False)
class Keypoints:
    """A page's SIFT keypoints."""

    places: Array
    """(n, 2) in staff spaces."""
    descriptors: Array

    @staticmethod
    def of(scan: Scan) -> Keypoints:
        found, descriptors = cv2.SIFT.create(KEYPOINTS).detectAndCompute(darkness_at(scan, COARSE), None)
        if descriptors is None:
            descriptors = np.zeros((0, DESCRIPTOR_LENGTH))
        pixels = np.array([point.pt for point in found], np.float32).reshape(-1, 2)
        return Keypoints((pixels + 0.5) / COARSE, descriptors.astype(np.uint8))


class RoughFit(NamedTuple):
    homography: Array
    """(3, 3), from the marked page to the clean one."""
    agreeing: int
    """How many keypoints agree with it."""


def _matches(marked: Keypoints, clean: Keypoints) -> tuple[Array, Array]:
    """The places, on each page, of the keypoints that are clearly each other's likest."""
    ours = marked.descriptors.astype(np.float32)
    theirs = clean.descriptors.astype(np.float32)
    squared = (theirs * theirs).sum(axis=1) - 2 * ours @ theirs.T + (ours * ours).sum(axis=1)[:, None]
    nearest = squared.argmin(axis=1)
    best, next_best = np.partition(squared, 1, axis=1)[:, :2].T
    clear = best < NEAREST_RATIO * next_best
    mutual = squared.argmin(axis=0)[nearest] == np.arange(len(ours))
    return marked.places[clear & mutual], clean.places[nearest[clear & mutual]]


def rough_fits(marked: Keypoints, clean: Keypoints) -> Iterator[RoughFit]:
    """Each is fitted to the matches that those before it left over."""
    if min(len(marked.places), len(clean.places)) < FEWEST_MATCHES:
        return
    source, target = _matches(marked, clean)
    for _ in range(MOST_FITS):
        if len(source) < FEWEST_MATCHES:
            return
        similarity, inliers = cv2.estimateAffinePartial2D(
            source, target, ransacReprojThreshold=SIMILARITY_SLACK, maxIters=RANSAC_ROUNDS
        )
        if similarity is None or inliers.sum() < FEWEST_MATCHES:
            return
        zoom = np.hypot(*similarity[0, :2])
        if not 1 / MOST_ZOOM < zoom < MOST_ZOOM:
            return
        agree = inliers.ravel() > 0
        yield RoughFit(_homography(source[agree], target[agree], similarity), int(agree.sum()))
        source = source[~agree]
        target = target[~agree]


def _homography(source: Array, target: Array, similarity: Array) -> Array:
    if len(source) > MATCHES_FOR_PERSPECTIVE:
        homography, _ = cv2.findHomography(source, target, cv2.RANSAC, PERSPECTIVE_SLACK)
        if homography is not None:
            return homography
    return np.vstack([similarity, [0, 0, 1]])


def _like_their_neighbours(middles: Array, shifts: Array, reach: float) -> Mask:
    _, neighbours = KDTree(middles).query(middles, NEIGHBOURS)
    usual = np.median(shifts[neighbours], axis=1)
    return np.linalg.norm(shifts - usual, axis=1) < STRAY * reach


@dataclass(frozen=True, eq=False)
class Warp:
    """Where a coarse grid over the marked page falls on the clean one, in staff spaces."""

    size: Array
    """The marked page's width and height."""
    grid: Array
    """(rows, columns, 2): x and y."""

    @staticmethod
    def of(homography: Array, size: Array) -> Warp:
        columns, rows = np.ceil(size / GRID_STEP).astype(int)
        blank = Warp(size, np.zeros((rows, columns, 2)))
        return Warp(size, cv2.perspectiveTransform(blank.places, homography))

    @property
    def _columns_and_rows(self) -> tuple[int, int]:
        return self.grid.shape[1], self.grid.shape[0]

    @property
    def places(self) -> Array:
        """Like `grid`: where its points lie on the marked page."""
        middles = np.indices(self._columns_and_rows).T + 0.5
        return (middles * self.size / self._columns_and_rows).astype(np.float32)

    def apply(self, clean: Image, space: float, shape: tuple[int, ...]) -> Image:
        """`clean` as it lies on the marked page, and 0 beyond its edge. Both have `space` pixels a staff space."""
        columns, rows = self._columns_and_rows
        height, width = shape[:2]
        # The grid goes straight on for one more point, since the page reaches half a step beyond it.
        padded = np.pad(self.grid, [(1, 1), (1, 1), (0, 0)], "reflect", reflect_type="odd")
        pixels = (padded * space - 0.5).astype(np.float32)
        across = columns / width
        down = rows / height
        to_grid = np.array([[across, 0, 0.5 + across / 2], [0, down, 0.5 + down / 2]])
        flags = cv2.INTER_LINEAR | cv2.WARP_INVERSE_MAP
        x, y = (cv2.warpAffine(plane, to_grid, (width, height), flags=flags) for plane in cv2.split(pixels))
        return cv2.remap(clean, x, y, cv2.INTER_LINEAR)

    def refined(self, marked: Image, clean: Image, space: float, block: float, reach: float) -> Warp:
        """By the shifts at which blocks of `block` staff spaces match best, within `reach`."""
        middles, shifts = block_shifts(marked, self.apply(clean, space, marked.shape), space, block, reach)
        if len(middles) < FEWEST_BLOCKS:
            return self
        sound = _like_their_neighbours(middles, shifts, reach)
        if sound.sum() < FEWEST_BLOCKS or np.ptp(middles[sound], axis=0).min() == 0:  # One row spans no surface.
            return self
        shift_at = scipy.interpolate.RBFInterpolator(middles[sound], shifts[sound], smoothing=block**2 / 4)
        grid_shifts = shift_at(self.places.reshape(-1, 2)).reshape(self.grid.shape)
        return self._shifted(np.clip(grid_shifts, -reach, reach))

    def _shifted(self, shifts: Array) -> Warp:
        """`shifts` are measured on the marked page, and the grid's slope carries them over to the clean one."""
        step = self.size / self._columns_and_rows
        slope = np.stack([np.gradient(self.grid, axis=1), np.gradient(self.grid, axis=0)], axis=-1) / step
        return Warp(self.size, self.grid + np.einsum("yxij,yxj->yxi", slope, shifts))

    def agreement(self, marked: Image, clean: Image, space: float) -> float:
        """The share of the copy's notes and signs that the marked page has too, less where it has few to go by."""
        own_signs = without_staves(marked, space) > SIGN
        signs = without_staves(self.apply(clean, space, marked.shape), space) > SIGN
        near_ink = cv2.dilate(marked, np.ones((3, 3), np.uint8)) > TRACE
        expected = max(signs.sum(), FEWEST_SIGNS * own_signs.sum(), 1)
        return float((signs & near_ink).sum() / expected)


def align(marked: Scan, clean: Scan, fits: list[RoughFit]) -> tuple[Warp, float]:
    """The best of the rough `fits`, refined, and its `agreement`."""
    size = np.array([marked.box.width, marked.box.height]) / marked.space
    coarse = (darkness_at(marked, COARSE), darkness_at(clean, COARSE), COARSE)
    warps = [Warp.of(fit.homography, size).refined(*coarse, COARSE_BLOCK, COARSE_REACH) for fit in fits]
    warp = max(warps, key=lambda one: one.agreement(*coarse))
    fine = (darkness_at(marked, WORKING_SPACE), darkness_at(clean, WORKING_SPACE), WORKING_SPACE)
    for reach in FINE_REACHES:
        warp = warp.refined(*fine, FINE_BLOCK, reach)
    return warp, warp.agreement(*fine)
