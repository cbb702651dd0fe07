"""A drawn volume of three pages. Each has two systems of one staff and three bars, and a red and a blue mark."""

import cv2
import numpy as np

from faam_review.core.box import Box
from faam_review.core.marks import Mark, Origin
from faam_review.core.pixels import Pixels
from faam_review.core.systems import PageSystems, Staff, System
from faam_review.project.jobs.importing.bringing_in import bring_in
from faam_review.project.store.project import Project

SIZE = (480, 800)
SPACE = 12
MIDDLES = (150, 330)
"""The y of each staff's middle line."""
LEFT, RIGHT = 40, 760
BARLINES = (280, 520)
RED = Box(380, 260, 410, 290)
"""Above the second bar of the second system."""
BLUE = Box(620, 190, 650, 220)
"""Below the third bar of the first system."""


def system_at(*middles):
    system = System(tuple(Staff(((LEFT, y), (RIGHT, y)), SPACE) for y in middles))
    for x in BARLINES:
        system = system.with_barline(x, middles[0])
    return system


SYSTEMS = PageSystems(tuple(map(system_at, MIDDLES)))


def _tick(box):
    corners = np.array([(box.x0, box.y0), ((box.x0 + box.x1) // 2, box.y1), (box.x1, box.y0)])
    return Pixels.of_mask(cv2.polylines(np.zeros(SIZE, np.uint8), [corners], isClosed=False, color=1, thickness=3))


def _scan():
    scan = np.full((*SIZE, 3), 235, np.uint8)
    for middle in MIDDLES:
        for y in range(middle - 2 * SPACE, middle + 3 * SPACE, SPACE):
            scan[y - 1 : y + 1, LEFT:RIGHT] = 30
        for x in (*BARLINES, RIGHT):
            scan[middle - 2 * SPACE : middle + 2 * SPACE, x - 1 : x + 2] = 30
        for x in range(LEFT + 60, RIGHT, 120):
            cv2.ellipse(scan, (x, middle + SPACE // 2), (8, 5), -20, 0, 360, (30, 30, 30), cv2.FILLED)
    scan[_tick(RED).points()] = (60, 60, 220)
    scan[_tick(BLUE).points()] = (220, 110, 40)
    return scan


def barred_project(folder, searched=(0, 1, 2)):
    """Open. The pages at the positions `searched` have their true systems, so that no finder's judgement counts."""
    (folder / "scans").mkdir()
    for number in (1, 2, 3):
        cv2.imwrite(str(folder / "scans" / f"leaf-{number}.png"), _scan())
    project = Project.open_or_create(folder / "project")
    bring_in(project, [folder / "scans"], [])
    for position, page in enumerate(project.pages()):
        with project.edit("Mark") as edit:
            for box in (RED, BLUE):
                edit.add_mark(page.id, Mark.of(_tick(box), Origin.DRAWN))
        if position in searched:
            project.citing.keep_found(page, project.citing.bases([page])[page.id], SYSTEMS)
    return project
