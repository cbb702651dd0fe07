"""What curating costs, through real clicks and keys: python -m tests.benchmarks.curation"""

import gc
import json
import os
import shutil
import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

from faam_review.core.box import Box
from faam_review.formats.models.svm import starter
from faam_review.learning.measures.scoring import score_page, share_on
from faam_review.project.jobs import training
from faam_review.project.jobs.exporting.formats import export
from faam_review.project.jobs.importing.bringing_in import bring_in
from faam_review.project.review.findings import Kind, analyse_all, stored_findings
from faam_review.project.store import model_history
from faam_review.project.store.project import Project
from tests.benchmarks.common import stem
from tests.support.data import SCORES, TRUTH, tool

SCORER = tool("score_marks")


def without_real_pages():
    """The shipped starter has seen these pages, so only its simulated stages are used."""
    simulated = replace(starter("default"), stages=starter("default").stages[:-1])
    model_history.starter = training.starter = lambda family: simulated


def new_project(folder, truth=None):
    project = Project.open_or_create(folder)
    bring_in(project, [SCORES / "marked"], [truth] if truth else [])
    return project


def review_page(user, marks, unsure):
    """The reviewer knows the truth. Every click, drag and key counts; zooming and looking do not."""
    from tests.support.driver import SHIFT, middle

    state = user.state

    def is_false(box):
        return share_on(box, marks + unsure) < 0.5

    def missed():
        boxes = [m.box for m in state.review.marks] + [p.pixels.box for p in state.review.open_predictions]
        return [mark for mark, found in zip(marks, score_page(marks, unsure, boxes).found, strict=True) if not found]

    def use(key):
        if user.page_view.pointer.tool.key != key:
            user.key(key)

    tried = set()
    while false := [p for p in state.review.open_predictions if is_false(p.pixels.box) and p.pixels.box not in tried]:
        tried.add(box := false[0].pixels.box)
        use("V")
        user.canvas.look_at(box)
        piece = state.review.piece_at(*middle(false[0].pixels), 1)
        if piece.pixels.area > 0.9 * false[0].pixels.area:
            user.click(*middle(false[0].pixels))
        else:
            user.drag(box.grown(3)[:2], box.grown(3)[2:], keys=SHIFT)
    for mark in missed():
        if mark in missed():
            use("R")
            state.select([])
            user.canvas.look_at(mark)
            user.drag(mark[:2], mark[2:])
    user.key("Shift+D")


def curate(work):
    from tests.support.driver import User

    truth, user = SCORER.read(TRUTH), User(work / "settings")
    project = new_project(work / "curated")
    user.state.set_project(project, project.pages())
    print("page                      marks  actions")
    for _ in project.pages():
        user.settle()
        page, before = user.state.page, user.actions
        marks, unsure = ([Box(*box) for box in truth[stem(page)].get(name, [])] for name in (SCORER.MARK, "unsure"))
        review_page(user, marks, unsure)
        if not all(one.status.is_finished for one in user.state.pages.values()):
            user.key("Ctrl+R")
        print(f"{page.name:26}{len(marks):5}{user.actions - before:9}")
    export(project, "coco", work / "out.json")
    tallies = SCORER.by_source(truth, SCORER.read(work / "out.json"), [stem(page) for page in project.pages()])
    print(SCORER.line("exported", total := sum(tallies.values(), Counter())))
    print(
        f"{user.actions / total['pages']:.1f} actions a page, against {total['marks'] / total['pages']:.1f} drags: "
        f"{user.actions / total['marks']:.2f}"
    )
    user.quit()


def spoil(seed):
    """The truth with a fifth of its boxes removed, and as many false ones of the same sizes put on random places."""
    rng, coco = np.random.default_rng(seed), json.loads(TRUTH.read_text())
    category = next(c["id"] for c in coco["categories"] if c["name"] == SCORER.MARK)
    images, truth = {image["id"]: image for image in coco["images"]}, SCORER.read(TRUTH)
    marks = [a for a in coco["annotations"] if a["category_id"] == category]
    removed, mistakes = [marks[i] for i in rng.permutation(len(marks))[: len(marks) // 5]], []
    coco["annotations"] = [a for a in coco["annotations"] if a not in removed]
    for old in removed:
        image, (x, y, w, h) = images[old["image_id"]], map(round, old["bbox"])
        name, false = Path(image["file_name"]).stem, Box(x, y, x + w, y + h)
        mistakes.append((name, Kind.MISSED, false))
        while share_on(false, [Box(*box) for boxes in truth[name].values() for box in boxes]) > 0.1:
            x, y = int(rng.integers(image["width"] - w)), int(rng.integers(image["height"] - h))
            false = Box(x, y, x + w, y + h)
        coco["annotations"].append({"image_id": image["id"], "category_id": category, "bbox": [x, y, w, h]})
        mistakes.append((name, Kind.EMPTY, false))
    return coco, mistakes


def find_mistakes(work, seed):
    coco, mistakes = spoil(seed)
    (work / "spoilt.json").write_text(json.dumps(coco))
    with new_project(work / "spoilt", work / "spoilt.json") as project:
        names = {page.id: stem(page) for page in project.pages()}
        for title in ("at once", "after retraining on the spoilt boxes"):
            analyse_all(project)
            first = stored_findings(project, 2 * len(mistakes))
            shown = [
                any(
                    names[f.page] == name and (f.kind is Kind.EMPTY) == (kind is Kind.EMPTY)
                    and max(share_on(f.box, [box]), share_on(box, [f.box])) >= 0.5 for f in first
                )
                for name, kind, box in mistakes
            ]  # fmt: skip
            print(
                f"seed {seed}, {title}: {np.mean(shown):.1%} of {len(mistakes)} mistakes among the first 2n "
                f"(removed {np.mean(shown[::2]):.1%}, added {np.mean(shown[1::2]):.1%})"
            )
            training.retrain(project)
    shutil.rmtree(work / "spoilt")


def main():
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    gc.disable()
    without_real_pages()
    with tempfile.TemporaryDirectory() as work:
        curate(Path(work))
        for seed in range(3):
            find_mistakes(Path(work), seed)


if __name__ == "__main__":
    main()
