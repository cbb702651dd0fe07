"""People at work on a few tiny pages, each of which has a row of strokes. No ink is analysed."""

import json
from dataclasses import replace

import numpy as np
from PIL import Image

from faam_review.core.box import Box
from faam_review.core.labels import Label
from faam_review.core.marks import Mark, Origin
from faam_review.core.pixels import Pixels
from faam_review.core.work.shapes import marks_in
from faam_review.project.jobs.importing.bringing_in import bring_in
from faam_review.project.merging.conflicts import all_conflicts, settle
from faam_review.project.merging.merge import merge
from faam_review.project.review.labelling import editing, forget_corrections
from faam_review.project.store.project import Project

STROKES = 8
SIZE = (20 * STROKES, 60)


def box_of(first, last=None):
    return Box(20 * first + 4, 20, 20 * (first if last is None else last) + 16, 40)


def ink(*strokes):
    return Pixels.union(Pixels.of_box(box_of(stroke)) for stroke in strokes)


def strokes_of(pixels):
    return tuple(stroke for stroke in range(STROKES) if pixels & ink(stroke))


def write_scans(folder, names=("p1.png", "p2.png")):
    """Pages of one size, each on paper of another grey."""
    folder.mkdir(parents=True)
    for at, name in enumerate(names):
        image = np.full(SIZE[::-1], 250 - at, np.uint8)
        ink(*range(STROKES)).paint(image, 30)
        Image.fromarray(image).save(folder / name)
    return folder


def write_boxes(file, boxes, name="p1.png"):
    marks = [
        {"id": at, "image_id": 1, "category_id": 1, "bbox": [box.x0, box.y0, box.width, box.height]}
        for at, box in enumerate(boxes)
    ]
    images = [{"id": 1, "file_name": name, "width": SIZE[0], "height": SIZE[1]}]
    categories = [{"id": 1, "name": "handwritten_annotation"}]
    file.write_text(json.dumps({"images": images, "annotations": marks, "categories": categories}))
    return file


def told(mark):
    """Such as ("mask", (1, 2), "fingering")."""
    return "box" if mark.is_rough else "mask", strokes_of(mark.region), mark.words


class Person:
    def __init__(self, name, folder, scans=None, truth=()):
        self.name = name
        self.folder = folder
        self.project = Project.open_or_create(folder)
        self.project.author = name
        if scans:
            bring_in(self.project, [scans], truth)

    def page(self, at=0):
        return self.project.pages()[at]

    def marks(self, at=0):
        return sorted(map(told, self.project.marks(self.page(at))))

    def mark_on(self, stroke, at=0):
        return next(mark for mark in self.project.marks(self.page(at)) if mark.region & ink(stroke))

    def _clear(self, edit, page, pixels, but=()):
        forget_corrections(self.project, edit, page, pixels)
        for mark in self.project.marks(page):
            if mark.id not in but and mark.pixels and mark.pixels & pixels:
                if rest := mark.pixels - pixels:
                    edit.replace_mark(page.id, mark.reshaped(rest, Origin.CORRECTED))
                else:
                    edit.delete_mark(mark.id)

    def take(self, *strokes, heir=None, origin=Origin.CORRECTED, at=0, **details):
        """As a drag does: other marks lose these strokes."""
        page = self.page(at)
        with editing(self.project, page, "Make a mark") as edit:
            self._clear(edit, page, ink(*strokes), but=[heir.id] if heir else [])
            if heir:
                edit.replace_mark(page.id, replace(heir.reshaped(ink(*strokes), origin), **details))
            else:
                edit.add_mark(page.id, Mark.of(ink(*strokes), origin, **details))

    def accept(self, *strokes, **others):
        self.take(*strokes, origin=Origin.CONFIRMED, **others)

    def reject(self, *strokes, at=0):
        page = self.page(at)
        with editing(self.project, page, "Reject") as edit:
            self._clear(edit, page, ink(*strokes))
            edit.add_correction(page.id, Label.PRINT, ink(*strokes))

    def describe(self, stroke, at=0, **details):
        with self.project.edit("Describe") as edit:
            edit.describe_mark(self.mark_on(stroke, at).id, details)

    def merge(self, other):
        return merge(self.project, other.folder if isinstance(other, Person) else other)

    @property
    def conflicts(self):
        return all_conflicts(self.project)

    @property
    def sides(self):
        """The marks of each conflict: mine, and theirs."""
        return [tuple(sorted(map(told, marks_in(side))) for side in (one.mine, one.theirs)) for one in self.conflicts]

    def keep(self, choice):
        """In every conflict."""
        settle(self.project, self.conflicts, choice)

    @property
    def state(self):
        """All judgement in the project, read without the help of any statement, and free of ids."""
        project = self.project
        pages = project.pages()
        said = []
        for page in pages:
            marks = sorted((told(mark), str(mark.origin)) for mark in project.marks(page))
            corrections = {label: strokes_of(pixels) for label, pixels in project.truth(page, []).corrections.items()}
            overrules = project.settings.pipeline(page).overrules
            placed = (overrules.angle, overrules.negative, sorted(overrules.excluded or ()))
            cited = (project.citing.labels([page]).get(page.id), project.citing.edited_bars([page]).get(page.id))
            said.append((marks, corrections, str(page.status), page.boxed, placed, cited))
        return said, project.citing.description(pages[0].volume)
