"""Leave a margin or a stamp out of a whole volume. The user's own marks there stay as they are."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import cv2
import numpy as np

from faam_review.core.arrays import Array
from faam_review.core.box import Box
from faam_review.core.errors import ReviewError
from faam_review.core.pages import Page
from faam_review.core.placement import Area
from faam_review.project.review.analysing import load_scan
from faam_review.project.review.pictures import picture
from faam_review.project.store.project import Project
from faam_review.project.store.records.exclusions import Exclusion, Repeat

NEAR_THE_EDGE = 0.02
"""Share of the page. A side of a box that is drawn this near to the edge is meant to lie on it."""
WIDEST_MARGIN = 0.2
"""Share of the page."""
OBLONG = 3
"""A box at the edge that is so many times as long as wide means the whole margin. A screen shows only a part of it."""
COLUMNS = 64
"""In which pages are compared, to tell whether left and right ones mirror."""
BEYOND_THE_MARGIN = 2
"""Columns that are compared along with a margin's own, since the print may start there on one page only."""
CLEARLY = 0.75
"""Pages mirror if the neighbours' other side differs by no more than this share of what their same side does."""


def _to_the_edges(low: int, high: int, length: int) -> tuple[int, int]:
    near = NEAR_THE_EDGE * length
    return (0 if low <= near else low), (length if high >= length - near else high)


def meant_box(drawn: Box, page: Box) -> Box:
    """What a drag leaves out: a strip along an edge stands for that whole margin."""
    x0, x1 = _to_the_edges(drawn.x0, drawn.x1, page.width)
    y0, y1 = _to_the_edges(drawn.y0, drawn.y1, page.height)
    box = Box(x0, y0, x1, y1)
    if (x0 == 0 or x1 == page.width) and box.width <= min(WIDEST_MARGIN * page.width, box.height / OBLONG):
        return Box(x0, 0, x1, page.height)
    if (y0 == 0 or y1 == page.height) and box.height <= min(WIDEST_MARGIN * page.height, box.width / OBLONG):
        return Box(0, y0, page.width, y1)
    return box


def _columns(project: Project, page: Page, quarter_turns: int) -> Array:
    """The tone of the upright page from left to right, where its usual column has 1."""
    thumbnail = np.rot90(picture(project, page, None, partial(load_scan, page)), quarter_turns)
    tones = cv2.resize(thumbnail.mean(axis=2), (COLUMNS, 1), interpolation=cv2.INTER_AREA)[0]
    return np.asarray(tones / max(np.median(tones), 1))


def _pages_mirror(project: Project, page: Page, quarter_turns: int, margin: Area) -> bool:
    """Whether the page's margins look like the opposite ones of its neighbours. Slow, as it may read their scans."""
    volume = [other for other in project.pages() if other.volume == page.volume]
    at = [other.id for other in volume].index(page.id)
    width = min(round((margin.right - margin.left) * COLUMNS) + BEYOND_THE_MARGIN, COLUMNS)
    sides = np.r_[:width, -width:0]
    straight = mirrored = 0.0
    for neighbour in volume[max(at - 1, 0) : at] + volume[at + 1 : at + 2]:
        with suppress(ReviewError):
            own = _columns(project, page, quarter_turns)
            other = _columns(project, neighbour, quarter_turns)
            straight += np.abs(own - other)[sides].sum()
            mirrored += np.abs(own - other[::-1])[sides].sum()
    return bool(mirrored < CLEARLY * straight)


def exclusion_for(project: Project, page: Page, box: Box, quarter_turns: int) -> Exclusion:
    """For every page. A left or right margin changes sides if the volume's pages do, which is slow to tell."""
    area = Area.of(box, page.box, quarter_turns)
    is_side_margin = (area.top, area.bottom) == (0, 1) and (area.left == 0) != (area.right == 1)
    is_mirrored = is_side_margin and _pages_mirror(project, page, quarter_turns, area)
    return Exclusion(area, page.id, Repeat.MIRRORED if is_mirrored else Repeat.EVERY_PAGE)


def exclusion_at(project: Project, page: Page, quarter_turns: int, x: float, y: float) -> Exclusion | None:
    """The smallest one that holds a place on the page."""
    boxes = {one: area.box(page.box, quarter_turns) for one, area in project.settings.excluded_on(page).items()}
    holding = [one for one, box in boxes.items() if box.holds(x, y)]
    return min(holding, key=lambda one: boxes[one].area, default=None)


def add(project: Project, page: Page, exclusion: Exclusion) -> None:
    exclusions = dict.fromkeys([*project.settings.exclusions(page), exclusion])
    project.settings.set_exclusions(page, list(exclusions), "Leave an area out")


def remove(project: Project, page: Page, exclusion: Exclusion) -> None:
    others = [one for one in project.settings.exclusions(page) if one != exclusion]
    project.settings.set_exclusions(page, others, "Take an area in again")


def _change(project: Project, page: Page, exclusion: Exclusion, changed: Exclusion, title: str) -> None:
    exclusions = [changed if one == exclusion else one for one in project.settings.exclusions(page)]
    project.settings.set_exclusions(page, exclusions, title)


def set_repeat(project: Project, page: Page, exclusion: Exclusion, repeat: Repeat) -> None:
    """On `page` it stays where it is."""
    area = project.settings.excluded_on(page).get(exclusion, exclusion.area)
    _change(project, page, exclusion, Exclusion(area, page.id, repeat), f"Leave an area out {repeat}")


def swap_sides(project: Project, page: Page, exclusion: Exclusion) -> None:
    """From `page` on, left pages count as right ones. Pages are only counted, and a volume's scans may lack one."""
    changed = replace(exclusion, slips=tuple(sorted(set(exclusion.slips) ^ {page.id})))
    _change(project, page, exclusion, changed, "Swap left and right pages")
