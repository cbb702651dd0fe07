"""The projects on which the window is timed. Each is built once and kept, and a run works on a copy."""

import shutil
from dataclasses import replace
from functools import wraps

import cv2

from faam_review.core.box import Box
from faam_review.core.marks import Mark, Origin
from faam_review.project.citing.finding import find_bars
from faam_review.project.jobs.importing.bringing_in import bring_in
from faam_review.project.jobs.training import retrain
from faam_review.project.review.findings import analyse_all
from faam_review.project.store.database.rows import mark_row
from faam_review.project.store.project import Project
from faam_review.project.store.settings import Scope
from faam_review.vision.components.cutting import Cutting
from faam_review.vision.pipeline import PRESETS
from tests.benchmarks.common import MARKED, USUAL_PAGE, WORK, scores_project
from tests.support.data import SCORES

KEPT = WORK / "window"
SIZES = {53: (6400, 8300), 189: (10_875, 17_367)}
"""Width and height of the large pages, by their megapixels."""
PAGES_A_VOLUME = 200


def kept(fill):
    """Turns a function that fills an empty project into one that gives the folder of a fresh copy, under `work`."""

    @wraps(fill)
    def copy(work, *arguments):
        name = "-".join([fill.__name__, *map(str, arguments)])
        if not (KEPT / name).exists():
            with Project.open_or_create(work / "unfinished") as project:
                fill(project, *arguments)
            KEPT.mkdir(parents=True, exist_ok=True)
            shutil.move(work / "unfinished", KEPT / name)
        with Project(KEPT / name) as project:  # What is done only when a project is first opened is not to be timed.
            project.contents.note(project.pages())
        shutil.rmtree(work / name, ignore_errors=True)
        return shutil.copytree(KEPT / name, work / name)

    return copy


def enlarged(megapixels):
    """The file of a real page, enlarged to one of the `SIZES`."""
    path = WORK / f"page-{megapixels}.jpg"
    if not path.exists():
        page = cv2.imread(str(USUAL_PAGE))
        cv2.imwrite(str(path), cv2.resize(page, SIZES[megapixels]))
    return path


@kept
def large_page(project, megapixels):
    bring_in(project, [enlarged(megapixels)], [])


@kept
def crowded_page(project):
    """The thesis's settings on a grainy page, with every speck a component."""
    bring_in(project, list(SCORES.glob("marked/hulahula-01.*")), [])
    keep_all = Cutting(speck=0, faint=0, speck_pixels=1)
    project.settings.set_pipeline(replace(PRESETS["thesis"], cutting=keep_all), Scope.ALL)


@kept
def marked_pages(project):
    """Without their ground truth."""
    bring_in(project, MARKED, [])


def _add_pages(project, count, marked, unreviewed=0):
    """The real marked pages, or the clean ones, over and over. All but the first few have their ground truth.

    The rows are written directly, since an import would take the same scan for one page.
    """
    with scores_project() as real:
        pages = [page for page in real.pages() if page.boxed and bool(page.marks) == marked]
        marks = {page.id: real.marks(page) for page in pages}
    with project.transaction():
        root = project.database.insert("roots", {"absolute": str(SCORES), "relative": "."})
        for number in range(count):
            page = pages[number % len(pages)]
            is_reviewed = number >= unreviewed
            row = {
                "root": root,
                "path": page.path,
                "name": f"{number}.jpg",
                "width": page.width,
                "height": page.height,
                "volume": f"volume {number // PAGES_A_VOLUME}",
                "boxed": is_reviewed,
            }
            page_id = project.database.insert("pages", row)
            for mark in marks[page.id] if is_reviewed else []:
                project.database.insert("marks", mark_row(mark, page_id))
    project.find_roots()


@kept
def labelled_pages(project, count):
    """So many with their ground truth, which have been learnt from before, after two that are to be reviewed."""
    _add_pages(project, count + 2, marked=True, unreviewed=2)
    retrain(project)


@kept
def analysed_pages(project, count):
    _add_pages(project, count, marked=True)
    analyse_all(project)
    find_bars(project, project.pages())


@kept
def archive(project, pages, marks):
    _add_pages(project, pages, marked=False)
    with project.transaction():
        for number in range(marks):
            left = number % 900
            mark = Mark.of(Box(left, 300, left + 60, 360), Origin.IMPORTED, kind=f"kind {number % 9}")
            project.database.insert("marks", mark_row(mark, number * pages // marks + 1))
