"""Whether "To check" and the like cases are worth the user's time, on the real pages with their true boxes.

python -m tests.benchmarks.checking [questions] [like_cases]

Each source is a volume of a project without ground truth. The test sources are reported apart: tune on the others.
"""

import json
from collections import Counter, defaultdict
from functools import cache
from itertools import groupby
from pathlib import Path

from faam_review.core.box import Box
from faam_review.core.labels import Label
from faam_review.core.pixels import Pixels
from faam_review.learning.measures.whole_marks import matched_pairs
from faam_review.project.jobs.importing.bringing_in import bring_in
from faam_review.project.review.findings import Kind, findings
from faam_review.project.review.labelling import Fix
from faam_review.project.review.like_cases import offers
from faam_review.project.review.like_cases.candidates import candidates_key, known_candidates
from faam_review.project.review.like_cases.offers import Deed, Example
from faam_review.project.review.page_review import Review
from faam_review.project.store.project import Project
from tests.benchmarks.common import UNSEEN_CLEAN, WORK, chosen_parts, source, stem, true_boxes
from tests.support.data import SCORES, TRUTH

TEST_SOURCES = ("pianist", "dunhill", *UNSEEN_CLEAN)
STRICT = -1.5
LAX = 0.8
"""Sensitivities at which the model misses marks, or sees false ones, as it does in a volume that it does not know."""


@cache
def unlabelled_project():
    project = Project.open_or_create(WORK / "checking")
    bring_in(project, [SCORES / "marked", SCORES / "clean"], [])
    return project


@cache
def true_kinds():
    """By the stem of a page, in the order of its true boxes."""
    coco = json.loads(TRUTH.read_text(encoding="utf-8"))
    stems = {image["id"]: Path(image["file_name"]).stem for image in coco["images"]}
    kinds = defaultdict(list)
    for annotation in coco["annotations"]:
        if annotation["category_id"] == 1:
            kinds[stems[annotation["image_id"]]].append(annotation["attributes"]["kind"])
    return kinds


def lies_in(ink: Pixels, boxes: list[Box]) -> bool:
    near = Pixels.union(Pixels.of_box(box) for box in boxes if box.meets(ink.box))
    return 2 * (ink & near).area > ink.area


def verdict(page, ink):
    """The kind of the true mark that it is; else "part", "unsure" or "print"."""
    boxes = true_boxes()[stem(page)]
    if pairs := matched_pairs(boxes.marks, [ink.box]):
        return true_kinds()[stem(page)][pairs[0]]
    if lies_in(ink, boxes.unsure):
        return "unsure"
    return "part" if lies_in(ink, boxes.marks) else "print"


def group_of(page):
    return "test" if source(page) in TEST_SOURCES else "tuning"


def set_sensitivity(project, sensitivity):
    project.settings.set("sensitivity", sensitivity, "Change the sensitivity")


def questions():
    """How many are asked, and how many of them lead to a change, against a prediction picked at random."""
    project = unlabelled_project()
    set_sensitivity(project, 0)
    counts = defaultdict(Counter)
    for page in project.pages():
        review = Review.of(project, page)
        count = counts[group_of(page)]
        count["pages"] += 1
        for prediction in review.predictions:
            count["predictions"] += 1
            count["faulty"] += verdict(page, prediction.pixels) in ("part", "print")
        for finding in findings(review):
            truth = verdict(page, finding.subject.region)
            is_fault = truth not in ("print", "unsure") if finding.kind is Kind.MISSED else truth in ("part", "print")
            count[f"{finding.kind} asked"] += 1
            count[f"{finding.kind} faults"] += is_fault
    for group, count in counts.items():
        print(group, dict(sorted(count.items())))


def _fix_to(page, ink, is_predicted, deed):
    """The one of this sort that a user would make, if any."""
    truth = verdict(page, ink)
    is_a_mark = truth not in ("part", "unsure", "print")
    if deed is Deed.REJECT:
        return Fix(page.id, ink, Label.PRINT) if is_predicted and truth == "print" else None
    if is_a_mark and is_predicted == (deed is Deed.NAME):
        return Fix(page.id, ink, Label.HANDWRITING, truth if is_predicted else "")
    return None


def _is_right(case, example):
    """None where the true boxes cannot tell."""
    truth = verdict(case.page, case.ink)
    if truth == "unsure" or (truth == "part" and example.deed is Deed.NAME):
        return None
    if example.deed is Deed.NAME:
        return truth == example.fix.kind
    return (truth == "print") == (example.deed is Deed.REJECT)


def _offers_in(project, pages, deed, count):
    known = {page: known_candidates(project, candidates_key(project, page)) for page in pages}
    for page, candidates in known.items():
        review = Review.of(project, page)
        for row, is_predicted in enumerate(candidates.is_predicted):
            fix = _fix_to(page, candidates.prediction(row).pixels, is_predicted, deed)
            example = fix and Example.of(review, fix)
            if not example:
                continue
            cases = [case for other in pages for case in offers.cases_on(project, other, known[other], example)]
            rights = [_is_right(case, example) for case in cases if case.page != page or case.ink != fix.pixels]
            count.update(fixes=1, offers=int(bool(rights)), right=rights.count(True), wrong=rights.count(False))


def like_cases():
    """Every fix that the true boxes call for is tried, and each case that it offers is judged by them."""
    project = unlabelled_project()
    trials = ((0, list(Deed)), (LAX, [Deed.REJECT]), (STRICT, [Deed.TAKE]))
    for sensitivity, deeds in trials:
        set_sensitivity(project, sensitivity)
        offers.look_through_pages(project, project.pages())
        counts = defaultdict(Counter)
        for _, of_source in groupby(project.pages(), source):
            pages = list(of_source)
            paper = "marked" if true_boxes()[stem(pages[0])].marks else "clean"
            for deed in deeds:
                _offers_in(project, pages, deed, counts[group_of(pages[0]), paper, deed.name])
        for names, count in sorted(counts.items()):
            if count:
                print(f"sensitivity {sensitivity:+.1f}", *names, dict(count), flush=True)


if __name__ == "__main__":
    for part in chosen_parts(questions, like_cases):
        part()
