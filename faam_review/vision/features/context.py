"""Features that set a component against its own page, in units that carry over to other pages."""

import cv2
import numpy as np
from scipy.spatial import KDTree

from faam_review.core.arrays import Array, Image
from faam_review.core.pixels import ROW, Pixels
from faam_review.vision.components.connected import Components, values_under
from faam_review.vision.features.thesis import THESIS_FEATURES, sampled_runs
from faam_review.vision.page.paper import WORKING_SPACE, rescale
from faam_review.vision.page.scan import Scan

CONTEXT_FEATURES = (
    "cut_off", "likelihood", "likelihood_peak", "likelihood_sure", "likelihood_nearby", "likelihood_on_page",
    "size", "length", "elongation", "stroke_width", "tone", "tone_peak", "tone_spread", "redness", "blueness",
    "tone_against_hand", "print_contact", "print_nearby", "on_staff", "near_staff", "edge_distance", "recurrence",
    "bitonal",
)  # fmt: skip
SAMPLE = 1500


def _logit(share: Array) -> Array:
    return np.asarray(np.log((share + 0.004) / (1.004 - share)))


def _coarse(image: Image, spaces: float) -> Array:
    """The mean of a working-scale map over about so many staff spaces, 0 to 1."""
    small = rescale(image, 0.25).astype(np.float32) / 255
    return cv2.GaussianBlur(small, (0, 0), spaces * WORKING_SPACE / 8)


def _level_lines(dark: Image) -> Image:
    """What runs level for four staff spaces, in a working-scale map."""
    return cv2.erode(cv2.dilate(dark, np.ones((3, 1), np.uint8)), np.ones((1, int(4 * WORKING_SPACE)), np.uint8))


def _edge_distance(scan: Scan, components: Components) -> Array:
    """Pixels from each component's middle to the edge of the paper, or of the scan if that is nearer."""
    middles = (components.boxes[:, :2] + components.boxes[:, 2:]) / 2
    distance = np.minimum(middles, (scan.box.width, scan.box.height) - middles).min(axis=1)
    if not scan.placement.paper:
        return np.asarray(distance)
    height, width = (length // 4 + 1 for length in scan.flat.shape[:2])
    paper = scan.placement.fill_off_paper(np.ones((height, width), np.uint8), 0, scan.box)
    x, y = middles.astype(int).T
    inside = values_under(cv2.distanceTransform(paper, cv2.DIST_L2, 3), scan.box, y, x).astype(float)
    return np.asarray(np.minimum(distance, inside * scan.box.width / width))


def _contact(components: Components) -> Array:
    """The length of each component's border with the other side of the cut, in pixels."""
    runs = components.runs_of(np.flatnonzero(components.cut_off))
    written, whose, contact = components.runs[runs], components.owner[runs], np.zeros(len(components))
    for shift in (-ROW, ROW, -1, 1):
        theirs, mine, common = components.runs.meet(Pixels(written.starts + shift, written.ends + shift))
        other = components.owner[theirs]
        length = common.lengths * ~components.cut_off[other]
        contact += np.bincount(other, length, len(contact)) + np.bincount(whose[mine], length, len(contact))
    return contact


def _recurrence(components: Components, thesis: dict[str, Array], space: float) -> Array:
    """How many of the 12 likest components have the same shape. Print repeats exactly; a hand never does."""
    extent = components.boxes[:, 2:] - components.boxes[:, :2]
    turn = thesis["eccentricity"] ** 4 * np.sin(2 * thesis["orientation"])
    shape = np.c_[extent / max(0.12 * space, 1.5), np.log(components.area) / 0.16, thesis["hu_0"] / 0.05, turn / 0.2]
    distance = KDTree(shape).query(shape, 13, distance_upper_bound=1.3)[0]
    return np.asarray(np.isfinite(distance).sum(axis=1) - 1)


def context_features(scan: Scan, components: Components, likelihood: Image, features: Array) -> Array:
    """(n, len(CONTEXT_FEATURES)); `features` are the components' thesis features."""
    if not len(components):
        return np.zeros((0, len(CONTEXT_FEATURES)))
    thesis, space = dict(zip(THESIS_FEATURES, features.T, strict=True)), scan.space
    runs, owner = sampled_runs(components, SAMPLE)
    y, x = runs.points()
    count = np.bincount(owner, runs.lengths).astype(np.intp)
    first = np.cumsum(count) - count

    def under(small: Array) -> Array:
        return values_under(small, scan.box, y, x)

    def mean(values: Array) -> Array:
        return np.asarray(np.add.reduceat(values, first, dtype=float) / count)

    likely = under(likelihood) / np.float32(255)
    blue, green, red = (255 - under(scan.flat)).T / np.float32(255 * scan.depth)
    tone, redness, blueness = mean(green), mean(green - red), mean(green - blue)
    size, sure = components.area / space**2, mean(likely > 0.9)
    evidence = np.minimum(size * sure, 1) * components.cut_off
    hand = np.c_[tone, 2 * redness, 2 * blueness]
    surest = np.argsort(-evidence)[:60]
    alike = np.exp(-((hand[:, None] - hand[surest]) ** 2).sum(axis=2) / 0.02) @ evidence[surest]
    alike[surest] -= evidence[surest]

    dark = 255 - cv2.extractChannel(scan.flat, 1)
    lines = scan.turn.back(_level_lines(255 - cv2.extractChannel(scan.level_flat, 1)))
    printed = cv2.subtract(dark, cv2.resize(likelihood, dark.shape[::-1]))
    wide, high = components.sides(scan.placement.angle).T / space
    edge = _edge_distance(scan, components) / space
    sample = scan.sample(False)
    return np.column_stack([
        components.cut_off, _logit(mean(likely)), _logit(np.maximum.reduceat(likely, first)), sure,
        np.log(mean(under(_coarse(likelihood, 2))) + 0.002), np.log(evidence.sum() - evidence + 0.3),
        np.log(np.minimum(size, 30)), np.log(np.minimum(np.hypot(wide, high), 30)), np.log(wide / high),
        np.log(np.minimum(2 * components.area / (thesis["perimeter"] + 4) / space, 2)),
        tone, np.maximum.reduceat(green, first), np.sqrt(np.maximum(mean(green**2) - tone**2, 0)), redness, blueness,
        np.log(np.maximum(alike, 0) + 0.2), np.sqrt(np.minimum(_contact(components) / (thesis["perimeter"] + 4), 1)),
        np.sqrt(mean(under(_coarse(printed, 1.5))) / scan.depth),
        np.sqrt(mean(under(_coarse(lines, 1))) / scan.depth), np.sqrt(mean(under(_coarse(lines, 7))) / scan.depth),
        np.log(np.minimum(edge, 15) + 1), np.log1p(_recurrence(components, thesis, space)),
        np.full(len(components), np.mean((sample == 0) | (sample == 255)) > 0.995),
    ])  # fmt: skip
