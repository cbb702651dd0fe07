"""Which strokes of a system part two bars."""

from dataclasses import dataclass
from itertools import pairwise

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image
from faam_review.vision.systems.bands import BOTTOM, SPACE, TOP
from faam_review.vision.systems.joining import STRAY, crossing, drift, partners
from faam_review.vision.systems.strokes import Strokes, ramp

ONE_SIGN = 2.2
CLEF = 4.5
NOTEHEAD = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (10, 8))


@dataclass(frozen=True)
class Line:
    """A barline, by where it would cross the middle of the system's first staff."""

    first: float
    last: float
    """The strokes of a double bar or a repeat sign."""
    is_heavy: bool
    score: float


def _scores(ink: Image, system: list[Strokes]) -> list[Array]:
    """For each stroke of each staff, from 0 to 1."""
    ups = [np.zeros(len(staff.xs)) for staff in system]
    downs = [np.zeros(len(staff.xs)) for staff in system]
    for index, (upper, lower) in enumerate(pairwise(system)):
        one, other = partners(upper, lower)
        across = ramp(crossing(ink, upper, lower, upper.xs[one], lower.xs[other]), 0.7, 0.95)
        np.maximum.at(downs[index], one, across)
        np.maximum.at(ups[index + 1], other, across)
    scores = []
    for staff, up, down in zip(system, ups, downs, strict=True):
        stops = np.maximum(ramp(staff.above, 0.9, 0.4), up) * np.maximum(ramp(staff.below, 0.9, 0.4), down)
        looks = staff.looks + (1 - staff.looks) * 0.35 * np.maximum(up, down)
        scores.append(stops * looks * (1 - 0.7 * ramp(staff.written, 0.5, 0.9)))
    return scores


def offsets(system: list[Strokes]) -> Array:
    """Pixels by which a barline is further right in each staff than in the first."""
    return np.cumsum([0, *(drift(upper, lower) for upper, lower in pairwise(system))])


def _lines(ink: Image, system: list[Strokes]) -> list[Line]:
    votes = np.zeros((len(system), ink.shape[1]), np.float32)
    widths = np.zeros(ink.shape[1])
    for row, staff, scores, offset in zip(votes, system, _scores(ink, system), offsets(system), strict=True):
        xs = np.clip(np.round(staff.xs - offset).astype(int), 0, len(row) - 1)
        row[xs] = scores
        np.maximum.at(widths, xs, staff.widths * (scores > 0.5))
    agreed = cv2.dilate(votes, np.ones((1, STRAY + 2), np.uint8)).mean(axis=0)
    xs = np.flatnonzero((agreed > 0.55) & (votes.max(axis=0) > 0.5))
    signs = np.split(xs, np.flatnonzero(np.diff(xs) > ONE_SIGN * system[0].band.space) + 1)
    return [
        Line(sign[0], sign[-1], sign[-1] - sign[0] + widths[sign].max() >= 7, agreed[sign].max())
        for sign in signs
        if len(sign)
    ]


def _holds_music(system: list[Strokes], start: float, end: float) -> bool:
    """Whether there is more between two columns than a key and a time signature."""
    for staff, offset in zip(system, offsets(system), strict=True):
        part = staff.picture[:, max(round(start + offset), 0) : max(round(end + offset), 0)]
        if part.shape[1] < SPACE:
            return False
        solid = cv2.erode(part[TOP - 2 * SPACE : BOTTOM + 2 * SPACE], NOTEHEAD, borderValue=(0,))
        if solid.max() > 0.6 * staff.picture.max():
            return True
    return False


def find_barlines(ink: Image, system: list[Strokes]) -> list[float]:
    """Where the lines between bars cross the middle of the first staff."""
    space = max(staff.band.space for staff in system)
    start = float(np.median([staff.band.start for staff in system] - offsets(system)))
    end = float(np.max([staff.band.end for staff in system] - offsets(system)))
    lines = [line for line in _lines(ink, system) if line.first > start + CLEF * space]
    may_open = lines and lines[0].is_heavy and lines[0].first < start + 16 * space
    if may_open and not _holds_music(system, start + CLEF * space, lines[0].first - space / 2):
        lines = lines[1:]
    if lines:
        rest = end - lines[-1].last
        if rest < 2.5 * space or (rest < 12 * space and not _holds_music(system, lines[-1].last + space / 2, end)):
            lines = lines[:-1]
    return [(line.first + line.last) / 2 for line in lines]
