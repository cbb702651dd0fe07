"""What curating costs, through real clicks and keys: python -m tests.benchmarks.curation [SOURCE ...]

A scripted reviewer, who knows the true boxes, takes each source from no labels to an export. It reads a page a
screenful at a time, touches only what is in view, and its hand is not steady. It rests the pointer once on each faulty
mark, which costs nothing, and uses a click or a key only if the window then shows that this will do. By default the
sources are those that the shipped model has never seen.
"""

import gc
import os
import sys
import tempfile
from collections import Counter
from itertools import combinations
from pathlib import Path

import numpy as np

from faam_review.core.box import Box
from faam_review.core.pixels import Pixels
from faam_review.learning.measures.scoring import Tally, share_on
from faam_review.learning.measures.whole_marks import matched_pairs, score_whole_marks
from faam_review.project.jobs.exporting.formats import export
from faam_review.project.jobs.importing.bringing_in import bring_in
from faam_review.project.review.like_cases.offers import Deed
from faam_review.project.store.project import Project
from tests.benchmarks.common import TEST_SOURCES, f1_of, stem, true_boxes
from tests.support.coco_boxes import read_boxes
from tests.support.data import SCORES
from tests.support.driver import CONTROL, User, middle

DRAG = 2
"""What a drag costs. A click, a key and a notch of the wheel cost 1. Pointing is part of a click or a key."""
TREMOR = 1.5
"""Screen points by which each end of a drag, and each click, may be off."""
SMALLEST_TARGET = 8
"""Screen points. To drag round a smaller mark, the reviewer zooms in, and out again."""
ZOOM_NOTCHES = 3
PART = 0.8
"""A prediction with this share of its box in a true one is seen to be a part of that mark."""


def fits(box, true):
    return bool(matched_pairs([true], [box]))


class Reviewer:
    def __init__(self, user):
        self.user = user
        self.state = user.state
        self.canvas = user.canvas
        self.cost = Counter()
        self._rng = np.random.default_rng(0)

    # The hand

    def _near(self, x, y):
        return tuple((x, y) + self._rng.uniform(-TREMOR, TREMOR, 2) * self.canvas.point)

    def press(self, key, purpose):
        self.cost[purpose] += 1
        self.user.key(key)

    def click(self, at, purpose):
        self.cost[purpose] += 1
        self.user.click(*at)

    def drag_round(self, box):
        self.cost["boxes"] += DRAG
        self.user.drag(self._near(box.x0, box.y0), self._near(box.x1, box.y1))

    def zoom(self, at, notches):
        self.cost["zooming"] += abs(notches)
        self.user.wheel(*at, notches, CONTROL)

    # The eye

    def is_in_view(self, box):
        return box.within(self.canvas.in_view.box) == box.within(self.state.page.box)

    @property
    def shown(self):
        """The marks and predictions, which Finish would keep."""
        return [*self.state.review.marks, *self.state.review.proposed]

    def score(self, truth):
        return score_whole_marks(truth.marks, truth.unsure, [mark.box for mark in self.shown])

    def is_whole(self, true, truth):
        return self.score(truth).found[truth.marks.index(true)]

    def stroke_in(self, true):
        """A place on the piece of ink that belongs to a true box most."""
        components = self.state.review.analysis.components
        overlap = components.overlap(Pixels.of_box(true))
        if not overlap.any():
            return (true.x0 + true.x1) / 2, (true.y0 + true.y1) / 2
        mostly_inside = int(np.argmax(overlap * overlap / components.area))
        return self._near(*middle(components.pixels([mostly_inside]) & Pixels.of_box(true)))

    def point_at(self, mark):
        """Returns whether it is then highlighted. The reviewer tries a few places along its ink."""
        ys, xs = mark.region.points()
        for share in (0.5, 0.2, 0.8, 0.05, 0.95):
            at = int(share * len(xs))
            if self.canvas.in_view.box.holds(xs[at], ys[at]):
                self.user.hover(xs[at] + 0.5, ys[at] + 0.5)
                if self.state.highlighted == [mark]:
                    return True
        return False

    # The fixes

    def split_rows(self, truth):
        """A prediction that is just a row or a stack of marks gets one key."""
        for mark in self.state.review.proposed:
            held = [true for true in truth.marks if share_on(true, [mark.box]) >= PART]
            is_row = len(held) > 1 and not any(one.meets(other) for one, other in combinations(held, 2))
            is_wanted = (
                is_row and fits(mark.box, Box.around(held)) and not any(self.is_whole(one, truth) for one in held)
            )
            if is_wanted and self.is_in_view(mark.box) and self.point_at(mark):
                self.press("S", "splitting")

    def mend_at_a_stroke(self, true, at):
        """A click or one key, if resting the pointer there shows that it will do. Tiny ink shows in the loupe."""
        look = self.user.linger(*at)
        if look is None:
            return
        is_offered = bool(self.user.offered)
        if is_offered and fits(look.ladder.pixels.box, true):
            self.click(at, "clicks")
            return
        if is_offered:  # A key and a click cost as much as a box.
            return
        for key, frame in (("]", look.larger), ("[", look.smaller)):
            if frame and fits(frame, true):
                self.press(key, "larger or smaller")
                return

    def mend(self, true, truth):
        at = self.stroke_in(true)
        self.mend_at_a_stroke(true, at)
        if not self.is_whole(true, truth):
            is_tiny = max(true.width, true.height) < SMALLEST_TARGET * self.canvas.point
            if is_tiny:
                self.zoom(at, ZOOM_NOTCHES)
            self.drag_round(true)
            if is_tiny:
                self.zoom(at, -ZOOM_NOTCHES)
        self.answer_like_cases()

    def _gain_from(self, case, deed):
        """What fixing a like case saves later, at least, or -1 for the click that takes a wrong one out."""
        truth = true_boxes()[stem(case.page)]
        box = case.ink.box
        if deed is Deed.REJECT:
            return 1 if share_on(box, truth.marks + truth.unsure) < 1 - PART else -1
        return 1 if any(fits(box, true) for true in truth.marks) else -1

    def answer_like_cases(self):
        """The offer is taken if that saves more than it costs."""
        self.user.settle()
        panel = self.user.page_view.to_check.like_cases
        if panel.offer is None:
            return
        gains = [self._gain_from(case, panel.offer.example.deed) for case in panel.model.entries]
        if sum(gains) > 1:
            for row in np.flatnonzero(np.less(gains, 0)).tolist():
                self.cost["like cases"] += 1
                self.user.pick(panel.list, row)
            self.press("Y", "like cases")

    def reject_false(self, truth, missing):
        """Not what lies on a mark that is still to be mended."""
        false = self.score(truth).false
        for mark in self.shown:
            is_false = mark.box in false and not any(mark.box.meets(true) for true in missing)
            is_hopeless = mark.id > 0 and share_on(mark.box, truth.marks) >= PART  # The reviewer's own best try.
            if is_false and not is_hopeless and mark in self.shown and self.point_at(mark):
                self.press("X", "rejecting")
                self.answer_like_cases()

    def review_screenful(self, truth, tried):
        self.split_rows(truth)
        for true in truth.marks:
            if true not in tried and self.is_in_view(true) and not self.is_whole(true, truth):
                tried.add(true)
                self.mend(true, truth)
        self.reject_false(truth, self._missing(truth, tried))

    def _missing(self, truth, tried):
        pairs = zip(truth.marks, self.score(truth).found, strict=True)
        return [true for true, is_whole in pairs if not is_whole and true not in tried]

    def review_page(self, truth):
        tried = set()
        self.review_screenful(truth, tried)
        while self.canvas.in_view.box.y1 < self.state.page.height:
            self.press("PgDown", "scrolling")
            self.review_screenful(truth, tried)
        if self._missing(truth, tried):  # They were never wholly in view.
            self.press("F", "zooming")
            self.review_screenful(truth, tried)
            self.press("F", "zooming")
        self.press("Ctrl+Return", "finishing")


def exported_tally(project, out):
    export(project, "coco", out)
    exported = read_boxes(out)
    total = Tally()
    for name in map(stem, project.pages()):
        truth = true_boxes()[name]
        total += score_whole_marks(truth.marks, truth.unsure, exported[name].marks if name in exported else []).tally
    return total


def curate(work, source):
    """Returns the tally of the export, and what it cost by purpose. The model is retrained after each page."""
    project = Project.open_or_create(work / source)
    bring_in(project, sorted((SCORES / "marked").glob(f"{source}-*")), [])
    user = User(work / "settings")
    user.state.set_project(project, project.pages())
    reviewer = Reviewer(user)
    for _ in project.pages():
        user.settle()
        user.canvas.setFocus()
        name = stem(user.state.page)
        truth = true_boxes()[name]
        at_first = reviewer.score(truth).tally
        before = reviewer.cost.total()
        reviewer.review_page(truth)
        if not all(page.status.is_finished for page in user.state.pages.values()):
            reviewer.press("Ctrl+R", "retraining")
        spent = reviewer.cost.total() - before
        print(f"{name:14} marks {len(truth.marks):4}  F1 at first {f1_of(at_first):.3f}  cost {spent:4}", flush=True)
    tally = exported_tally(project, work / f"{source}.json")
    user.quit()
    return tally, reviewer.cost


def report(name, tally, cost):
    """Whoever draws every box must also scroll, zoom and finish. The second share counts that for them too."""
    boxes = DRAG * tally.marks
    by_hand = boxes + cost["scrolling"] + cost["zooming"] + cost["finishing"]
    print(
        f"{name}: F1 {f1_of(tally):.3f} for {cost.total()}, which is {cost.total() / boxes:.2f} of the drags for "
        f"{tally.marks} boxes, and {cost.total() / by_hand:.2f} of those with the same scrolling\n    {dict(cost)}"
    )


def main():
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    gc.disable()  # As in the application: Qt objects must not be freed on a worker thread.
    marked = sorted({scan.stem.rsplit("-", 1)[0] for scan in (SCORES / "marked").iterdir()})
    unseen = [source for source in marked if f"{source}-".startswith(TEST_SOURCES)]
    total = Tally()
    total_cost = Counter()
    with tempfile.TemporaryDirectory() as work:
        for source in sys.argv[1:] or unseen:
            tally, cost = curate(Path(work), source)
            report(source, tally, cost)
            total += tally
            total_cost += cost
    report("all", total, total_cost)


if __name__ == "__main__":
    main()
