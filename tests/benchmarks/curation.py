"""What curating costs, through real clicks and keys: python -m tests.benchmarks.curation"""

import gc
import json
import os
import shutil
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from faam_review.core.box import Box
from faam_review.formats.models.svm import starter
from faam_review.learning.measures.scoring import Tally, score_page, share_on
from faam_review.project.jobs import training
from faam_review.project.jobs.exporting.formats import export
from faam_review.project.jobs.importing.bringing_in import bring_in
from faam_review.project.review.findings import Kind, analyse_all, stored_findings
from faam_review.project.store.project import Project
from faam_review.project.store.records import model_history
from tests.benchmarks.common import stem, tally_line, true_boxes
from tests.support.coco_boxes import HANDWRITING, read_boxes
from tests.support.data import SCORES, TRUTH
from tests.support.driver import SHIFT, User, middle

ONE_CLICK = 0.9
"""A false prediction goes with one click if the component under it is more than this share of it."""
DRAG_ROOM = 3
"""Pixels that the reviewer leaves around a prediction when dragging over it."""
MOST_OVERLAP = 0.1
"""The share of a planted false box that may lie on true ones."""
SEEDS = range(3)


def without_real_pages():
    """The shipped starter has seen these pages, so only its simulated stages are used."""
    shipped = starter("default")
    simulated = replace(shipped, stages=shipped.stages[:-1])
    for module in (model_history, training):
        module.starter = lambda family: simulated


def new_project(folder, truth=None):
    project = Project.open_or_create(folder)
    bring_in(project, [SCORES / "marked"], [truth] if truth else [])
    return project


def take_tool(user, key):
    if user.page_view.pointer.tool.key != key:
        user.key(key)


def reject(user, prediction):
    pixels = prediction.pixels
    take_tool(user, "V")
    user.canvas.look_at(pixels.box)
    clicked = user.state.review.piece_at(*middle(pixels), 1)
    if clicked.pixels.area > ONE_CLICK * pixels.area:
        user.click(*middle(pixels))
    else:
        around = pixels.box.grown(DRAG_ROOM)
        user.drag((around.x0, around.y0), (around.x1, around.y1), keys=SHIFT)


def draw_box(user, box):
    take_tool(user, "R")
    user.state.select([])
    user.canvas.look_at(box)
    user.drag((box.x0, box.y0), (box.x1, box.y1))


def false_predictions(review, truth):
    true = truth.marks + truth.unsure
    return [prediction for prediction in review.open_predictions if share_on(prediction.pixels.box, true) < 0.5]


def missed_marks(review, truth):
    boxes = [mark.box for mark in review.marks]
    boxes += [prediction.pixels.box for prediction in review.open_predictions]
    score = score_page(truth.marks, truth.unsure, boxes)
    return [mark for mark, found in zip(truth.marks, score.found, strict=True) if not found]


def review_page(user, truth):
    """The reviewer knows the truth. Every click, drag and key counts; zooming and looking do not."""
    tried = set()
    while untried := [one for one in false_predictions(user.state.review, truth) if one.pixels.box not in tried]:
        tried.add(untried[0].pixels.box)
        reject(user, untried[0])
    for mark in missed_marks(user.state.review, truth):
        if mark in missed_marks(user.state.review, truth):  # An earlier box may have covered it.
            draw_box(user, mark)
    user.key("Shift+D")


def exported_tally(project, out):
    export(project, "coco", out)
    total = Tally()
    exported = read_boxes(out)
    for name in map(stem, project.pages()):
        truth = true_boxes()[name]
        boxes = exported[name].marks if name in exported else []
        total += score_page(truth.marks, truth.unsure, boxes).tally
    return total


def curate(work):
    """Bring the marked pages from no ground truth to an export, and retrain after each."""
    user = User(work / "settings")
    project = new_project(work / "curated")
    user.state.set_project(project, project.pages())
    print("page                      marks  actions")
    for _ in project.pages():
        user.settle()
        page = user.state.page
        truth = true_boxes()[stem(page)]
        before = user.actions
        review_page(user, truth)
        if not all(other.status.is_finished for other in user.state.pages.values()):
            user.key("Ctrl+R")
        print(f"{page.name:26}{len(truth.marks):5}{user.actions - before:9}")
    total = exported_tally(project, work / "out.json")
    print(tally_line("exported", total))
    print(
        f"{user.actions / total.pages:.1f} actions a page, against {total.marks / total.pages:.1f} drags: "
        f"{user.actions / total.marks:.2f}"
    )
    user.quit()


class Mistake(NamedTuple):
    page: str
    """The stem of its name."""
    box: Box
    is_added: bool
    """Otherwise the box was removed."""

    def is_shown_by(self, finding):
        """For a finding on the same page."""
        if (finding.kind is Kind.EMPTY) != self.is_added:
            return False
        return share_on(finding.box, [self.box]) >= 0.5 or share_on(self.box, [finding.box]) >= 0.5


def moved_off_the_truth(rng, box, image):
    """A box of the same size, at a random place of a COCO image where there is no true one."""
    truth = true_boxes()[Path(image["file_name"]).stem]
    while share_on(box, truth.marks + truth.unsure) > MOST_OVERLAP:
        x = int(rng.integers(image["width"] - box.width))
        y = int(rng.integers(image["height"] - box.height))
        box = Box(x, y, x + box.width, y + box.height)
    return box


def spoilt_truth(seed):
    """The truth as COCO, with a fifth of its boxes moved to random places, and the two mistakes that each makes."""
    rng = np.random.default_rng(seed)
    coco = json.loads(TRUTH.read_text())
    images = {image["id"]: image for image in coco["images"]}
    handwriting = next(category["id"] for category in coco["categories"] if category["name"] == HANDWRITING)
    marks = [annotation for annotation in coco["annotations"] if annotation["category_id"] == handwriting]
    removed = [marks[index] for index in rng.permutation(len(marks))[: len(marks) // 5]]
    coco["annotations"] = [annotation for annotation in coco["annotations"] if annotation not in removed]
    mistakes = []
    for annotation in removed:
        image = images[annotation["image_id"]]
        x, y, width, height = map(round, annotation["bbox"])
        true = Box(x, y, x + width, y + height)
        false = moved_off_the_truth(rng, true, image)
        bbox = [false.x0, false.y0, width, height]
        coco["annotations"].append({"image_id": image["id"], "category_id": handwriting, "bbox": bbox})
        page = Path(image["file_name"]).stem
        mistakes += [Mistake(page, true, is_added=False), Mistake(page, false, is_added=True)]
    return coco, mistakes


def shown_mistakes(project, mistakes):
    """For each of the n mistakes, whether it is among the first 2n entries of "To check"."""
    analyse_all(project)
    stems = {page.id: stem(page) for page in project.pages()}
    findings = stored_findings(project, 2 * len(mistakes))
    shown = []
    for mistake in mistakes:
        on_its_page = [finding for finding in findings if stems[finding.page] == mistake.page]
        shown.append(any(map(mistake.is_shown_by, on_its_page)))
    return np.array(shown)


def find_mistakes(work, seed):
    coco, mistakes = spoilt_truth(seed)
    is_added = np.array([mistake.is_added for mistake in mistakes])
    (work / "spoilt.json").write_text(json.dumps(coco))

    def report(project, when):
        shown = shown_mistakes(project, mistakes)
        print(
            f"seed {seed}, {when}: {shown.mean():.1%} of {len(mistakes)} mistakes among the first 2n "
            f"(removed {shown[~is_added].mean():.1%}, added {shown[is_added].mean():.1%})"
        )

    with new_project(work / "spoilt", work / "spoilt.json") as project:
        report(project, "at once")
        training.retrain(project)
        report(project, "after retraining on the spoilt boxes")
    shutil.rmtree(work / "spoilt")


def main():
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    gc.disable()  # As in the application: Qt objects must not be freed on a worker thread.
    without_real_pages()
    with tempfile.TemporaryDirectory() as work:
        curate(Path(work))
        for seed in SEEDS:
            find_mistakes(Path(work), seed)


if __name__ == "__main__":
    main()
