"""Whether "To check" leads to the mistakes in a ground truth: python -m tests.benchmarks.spoilt_truth"""

import json
import shutil
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from faam_review.core.box import Box
from faam_review.formats.models.svm import starter
from faam_review.learning.measures.scoring import share_on
from faam_review.project.jobs import training
from faam_review.project.jobs.importing.bringing_in import bring_in
from faam_review.project.review.findings import Kind, analyse_all, stored_findings
from faam_review.project.store.project import Project
from faam_review.project.store.records import model_history
from tests.benchmarks.common import stem, true_boxes
from tests.support.coco_boxes import HANDWRITING
from tests.support.data import SCORES, TRUTH

MOST_OVERLAP = 0.1
"""The share of a planted false box that may lie on true ones."""
SEEDS = range(3)


def without_real_pages():
    """The shipped starter has seen these pages, so only its simulated stages are used."""
    shipped = starter("default")
    simulated = replace(shipped, stages=shipped.stages[:-1])
    for module in (model_history, training):
        module.starter = lambda family: simulated


def new_project(folder, truth):
    project = Project.open_or_create(folder)
    bring_in(project, [SCORES / "marked"], [truth])
    return project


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
    without_real_pages()
    with tempfile.TemporaryDirectory() as work:
        for seed in SEEDS:
            find_mistakes(Path(work), seed)


if __name__ == "__main__":
    main()
