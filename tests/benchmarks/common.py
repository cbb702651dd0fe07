"""What the benchmarks share: their working folder, the real pages and their boxes, and the choice of parts to run."""

import os
import subprocess
import sys
import tempfile
import time
from functools import cache
from pathlib import Path

import psutil

from faam_review.project.jobs.importing.bringing_in import bring_in
from faam_review.project.jobs.rebuilding.recipe import read_recipe
from faam_review.project.store.project import Project
from faam_review.shipped import resource
from tests.support.coco_boxes import read_boxes
from tests.support.data import SCORES, TRUTH

WORK = Path(os.environ.get("FAAM_REVIEW_BENCHMARKS") or Path(tempfile.gettempdir(), "faam-review-benchmarks"))
"""Analyses are cached here between runs."""
os.environ["FAAM_REVIEW_CACHE"] = str(WORK / "cache")

TEST_SOURCES = tuple(read_recipe(resource("recipe.toml")).sources.test)
"""How the names begin of the scans that the shipped weights have never seen."""
UNSEEN_CLEAN = tuple(name.removesuffix("-") for name in TEST_SOURCES if name.startswith("clean-"))
MARKED = sorted(SCORES.glob("marked/*"))
USUAL_PAGE = SCORES / "marked" / "dunhill-01.jpg"
MEMORY_PERIOD = 0.005
"""Seconds between two looks at a process's memory."""


def scores_project():
    """An open project of all the real pages, with their ground truth."""
    project = Project.open_or_create(WORK / "scores")
    bring_in(project, [SCORES], [TRUTH])
    return project


@cache
def true_boxes():
    """The `PageBoxes` of each real page, by its stem."""
    return read_boxes(TRUTH)


def stem(page):
    return Path(page.name).stem


def source(page):
    """`dunhill-01` and `dunhill-02` are pages of the source `dunhill`."""
    return stem(page).rsplit("-", 1)[0]


def f1_of(tally):
    """Mark-level F1, with 0 for pages that have no marks."""
    return tally.f1 or 0.0


def tally_line(name, tally):
    counts = f"pages {tally.pages:2}  marks {tally.marks:4}  found {tally.found:4}  false {tally.false:5}"
    return f"{name:18} {counts}  F1 {f1_of(tally):.3f}"


def timed(function, *arguments, **options):
    """The seconds that a call takes, and its result."""
    began = time.perf_counter()
    result = function(*arguments, **options)
    return time.perf_counter() - began, result


def peak_memory(*arguments, **variables):
    """The most gigabytes that a Python process holds, with these arguments and these variables of the environment."""
    command = [sys.executable, *map(str, arguments)]
    process = psutil.Popen(command, stdout=subprocess.DEVNULL, env=os.environ | variables)
    peak = 0
    while process.poll() is None:
        peak = max(peak, process.memory_info().rss)
        time.sleep(MEMORY_PERIOD)
    assert process.returncode == 0
    return peak / 1e9


def chosen_parts(*parts):
    """Those of the functions that the command line names, or all of them."""
    by_name = {part.__name__: part for part in parts}
    names = sys.argv[1:] or list(by_name)
    if not set(names) <= set(by_name):
        sys.exit(f"The parts are: {', '.join(by_name)}.")
    return [by_name[name] for name in names]
