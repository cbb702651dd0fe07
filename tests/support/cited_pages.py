"""A small volume whose bars are given, so that every mark's place is known without finding any."""

import cv2

from faam_review.core.box import Box
from faam_review.core.marks import Mark, Origin
from faam_review.core.pixels import Pixels
from faam_review.core.systems import PageSystems, Staff, System
from faam_review.project.jobs.importing.bringing_in import bring_in
from tests.support.drawn_pages import SPACE, two_staves

BARLINES = (240, 460)
STROKES = {
    "last": Box(560, 205, 600, 225),
    "first": Box(100, 25, 140, 45),
    "across": Box(180, 205, 320, 225),
    "before the break": Box(600, 25, 640, 45),
}
"""On each page, in the order in which they are marked. It has two systems of three bars."""
IN_READING_ORDER = ["first", "before the break", "across", "last"]
BLUE_PENCIL = (200, 90, 40)


def systems(barlines=BARLINES):
    made = []
    for middle in (93, 273):
        system = System((Staff(((20, middle), (680, middle)), SPACE),))
        for x in barlines:
            system = system.with_barline(x, middle)
        made.append(system)
    return PageSystems(tuple(made))


def stroke(box):
    return Pixels.of_line([(box.x0 + 2, box.y1 - 3), (box.x1 - 3, box.y0 + 2)], 2)


def draw_volume(folder, pages=2):
    page = cv2.cvtColor(two_staves()[0], cv2.COLOR_GRAY2BGR)
    for box in STROKES.values():
        page[stroke(box).points()] = BLUE_PENCIL
    folder.mkdir(parents=True)
    for number in range(1, pages + 1):
        cv2.imwrite(str(folder / f"{number}.png"), page)
    return folder


def give_bars(project, page, found=None):
    project.citing.keep_found(page, project.citing.bases([page])[page.id], found or systems())


def fill(project, folder):
    """Add a `draw_volume`, with its bars and its marks. Each mark's transcription is its name in `STROKES`."""
    bring_in(project, [folder], [])
    for page in project.pages():
        give_bars(project, page)
        with project.edit("Mark", page.id) as edit:
            for name, box in STROKES.items():
                edit.add_mark(page.id, Mark.of(stroke(box), Origin.CONFIRMED, transcription=name, kind="text"))


def named(project, page, name):
    return next(mark for mark in project.marks(page) if mark.transcription == name)
