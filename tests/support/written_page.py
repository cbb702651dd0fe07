"""A page under review whose every stroke is known, so that tests of editing hinge on no network's judgement."""

from dataclasses import replace

import cv2
import numpy as np
from scipy.sparse.csgraph import connected_components

from faam_review.core.pixels import Pixels
from faam_review.project.jobs.importing.bringing_in import bring_in
from faam_review.project.review.page_review import Review
from faam_review.project.store.project import Project
from faam_review.vision.components.connected import Components
from faam_review.vision.marks.merging import Verdict
from faam_review.vision.marks.recognizer import Recognizer
from faam_review.vision.pipeline import FEATURES, Analysis

SIZE = (520, 1000)
SPACE = 16
PAPER = 235
PENS = {"print": (30, 30, 30), "pencil": (150, 150, 150), "red": (60, 60, 220), "faint": (205, 205, 205)}
"""BGR."""
ONE_MARK = 1.0
"""Staff spaces. `ByGaps` joins strokes that are closer."""


class ByGaps(Recognizer):
    """Stands in for the network: strokes are one mark if they are close, and whole if no other is close."""

    def judge(self, sketch, groupings):
        verdicts = []
        for grouping in groupings:
            near = set(np.flatnonzero(sketch.gaps[list(grouping)].min(axis=0) < ONE_MARK).tolist())
            chains, _ = connected_components(sketch.gaps[np.ix_(list(grouping), list(grouping))] < ONE_MARK)
            is_one = chains == 1
            verdicts.append(Verdict(float(is_one), float(is_one and near <= grouping), "text"))
        return verdicts


def _line(*places, width=3):
    mask = cv2.polylines(np.zeros(SIZE, np.uint8), [np.array(places)], isClosed=False, color=1, thickness=width)
    return Pixels.of_mask(mask)


def _letter(x, y):
    return _line((x, y + 24), (x + 8, y), (x + 16, y + 24))


def _note(x):
    head = cv2.ellipse(np.zeros(SIZE, np.uint8), (x, 248), (10, 7), -20, 0, 360, 1, cv2.FILLED)
    return Pixels.of_mask(head) | _line((x + 9, 246), (x + 9, 184), width=1)


STAFF = Pixels.union(_line((20, y), (980, y), width=1) for y in range(200, 265, SPACE))
NOTES = _note(300) | _note(350) | _line((309, 184), (359, 184), width=8)
ON_THE_NOTES = _line((255, 300), (275, 280), (296, 252)) - NOTES - STAFF
"""Pencil that touches a notehead, and that the separator has missed."""
WORDS = [[_letter(x, 60), _letter(x + 26, 60), _letter(x + 52, 60)] for x in (100, 200, 300)]
"""Three predictions, of three letters each."""
TWO_PENS = {"pencil": _letter(600, 60), "red": _letter(626, 60)}
"""One prediction."""
LONG_LINE = _line((600, 130), (800, 140))
"""A prediction of one stroke."""
MISSED = [_letter(100, 400), _letter(126, 400), _letter(175, 400)]
"""Offered by the separator and refused by the model. The first two lie close together."""
DOT = _line((850, 460), (853, 462), width=5)
"""Too small to be predicted."""
FAINT = _line((600, 400), (630, 430), (660, 400))
"""Not even found as ink."""


def word(number):
    return Pixels.union(WORDS[number])


def _scan():
    scan = np.full((*SIZE, 3), PAPER, np.uint8)
    pencil = Pixels.union([ON_THE_NOTES, *map(word, range(3)), TWO_PENS["pencil"], LONG_LINE, DOT, *MISSED])
    for pen, pixels in {"pencil": pencil, "red": TWO_PENS["red"], "faint": FAINT, "print": STAFF | NOTES}.items():
        scan[pixels.points()] = PENS[pen]
    return scan


def _analysis(page, scan):
    printed = STAFF | NOTES | ON_THE_NOTES
    predicted = Pixels.union([*map(word, range(3)), *TWO_PENS.values(), LONG_LINE])
    components = Components.of(Pixels.union([printed, predicted, DOT, *MISSED]))
    components = replace(components, cut_off=components.overlap(printed) == 0)
    colours = np.array([scan[components.pixels([index]).points()].mean(axis=0) for index in range(len(components))])
    blue, green, red = (PAPER - colours).T / 200
    features = np.zeros((len(components), len(FEATURES)), np.float32)
    for name, values in {"tone": green, "blueness": green - blue, "redness": green - red, "likelihood": 2}.items():
        features[:, FEATURES.index(name)] = values
    return Analysis(page.box, SPACE, components, features), np.where(components.overlap(predicted) > 0, 2.0, -2.0)


def open_written_page(user, folder, monkeypatch):
    """The window then shows the page as it is described here."""
    scan = _scan()
    (folder / "scans").mkdir()
    cv2.imwrite(str(folder / "scans" / "written.png"), scan)
    project = Project.open_or_create(folder / "project")
    bring_in(project, [folder / "scans"], [])
    analysis, margins = _analysis(project.pages()[0], scan)
    judged = Review.of(project, project.pages()[0], analysis)
    # Both pens pass for one here, or they would be two predictions.
    monkeypatch.setattr("faam_review.vision.marks.pens.APART", np.inf)
    monkeypatch.setattr("faam_review.gui.state.loader.analyse_page", lambda *_: analysis)
    monkeypatch.setattr(Review, "of", lambda *_: replace(judged, margins=margins, recognizer=ByGaps()).refreshed())
    user.state.set_project(project, project.pages())
    user.settle()
    user.canvas.setFocus()


def masks(user):
    """Of the stored marks, from left to right."""
    return sorted((mark.pixels for mark in user.state.review.marks), key=lambda pixels: pixels.box)


def predicted(user):
    return [mark.pixels for mark in user.state.review.proposed]
