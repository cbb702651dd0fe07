"""What the benchmarks share."""

import os
import tempfile
from pathlib import Path

from faam_review.project.jobs.importing.bringing_in import bring_in
from faam_review.project.store.project import Project
from tests.support.data import SCORES, TRUTH

WORK = Path(os.environ.get("FAAM_REVIEW_BENCHMARKS") or Path(tempfile.gettempdir(), "faam-review-benchmarks"))
"""Analyses are cached here between runs."""
os.environ["FAAM_REVIEW_CACHE"] = str(WORK / "cache")
UNSEEN_CLEAN = ("clean-sporck", "clean-creole", "clean-ludus", "clean-joplin")
"""Clean sources that the network was not trained on."""


def scores_project():
    project = Project.open_or_create(WORK / "scores")
    bring_in(project, [SCORES], [TRUTH])
    return project


def stem(page):
    return Path(page.name).stem


def source(page):
    return stem(page).rsplit("-", 1)[0]
