"""The public functions. Each imports what it needs when called, so that importing the package is quick."""

from __future__ import annotations

import logging
from collections.abc import Iterable
from contextlib import nullcontext
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from faam_review.core.errors import ReviewError

Place = str | PathLike[str]
LOG = logging.getLogger("faam_review")


@dataclass(frozen=True, eq=False)
class FoundMark:
    """A handwritten mark that `find_marks` found."""

    box: tuple[int, int, int, int]
    """x, y, width and height on the upright scan."""
    score: float
    """How sure the model is that this is handwriting, up to 1."""
    mask: Any
    """A boolean NumPy array the size of `box`."""


def _checked_preset(preset: str | None) -> str | None:
    if preset not in (None, "default", "thesis"):
        raise ReviewError(f"There is no preset '{preset}'. Choose 'default' or 'thesis'.")
    return preset


def _paths(places: Iterable[Place]) -> list[Path]:
    """A lone path is taken as a list of one, and not as a list of its letters."""
    if isinstance(places, str | PathLike):
        return [Path(places)]
    return [Path(place) for place in places]


def find_marks(
    scan: Place, *, page: int = 1, project: Place | None = None, preset: str | None = None
) -> list[FoundMark]:
    """The handwritten marks on one page of a file, by the project's model or the shipped one."""
    from faam_review.formats.scans import pages_of
    from faam_review.project.jobs.detecting import plan
    from faam_review.project.store.project import Project

    pages = pages_of(Path(scan))
    if not 1 <= page <= len(pages):
        raise ReviewError(f"{scan} has no page {page}.")
    with Project(Path(project)) if project else nullcontext() as opened:
        detections = plan([pages[page - 1]], opened, _checked_preset(preset))
        predictions = detections[0].run().predictions
    marks = []
    for prediction in predictions:
        box = prediction.pixels.box
        marks.append(FoundMark((box.x0, box.y0, box.width, box.height), prediction.score, prediction.pixels.mask()))
    return marks


def init(project: Place, scans: Iterable[Place], truth: Iterable[Place] = ()) -> list[str]:
    """Make a project or add to one. Both `scans` and `truth` may hold files, zips and folders.

    A text among `scans` may also be the address of a IIIF manifest, all of whose pages are then fetched.

    Returns a message for each file or entry that could not be read, and for each page whose annotations were held back
    from a scan that may be theirs. What else the command would print is logged as warnings.
    """
    from faam_review.project.jobs.importing.bringing_in import name_handwriting
    from faam_review.project.jobs.importing.opening import project_for
    from faam_review.project.jobs.libraries.linked import GivenScans

    given = GivenScans([scans] if isinstance(scans, str | PathLike) else scans)
    given.look_up()
    with project_for(Path(project)) as opened:
        summary = given.bring_in(opened, _paths(truth))
        name_handwriting(opened, summary.undecided, summary.undecided)
        opened.contents.note(opened.pages())
    for note in dict.fromkeys(summary.unread + summary.notes):
        LOG.warning(note)
    return summary.problems + list(dict.fromkeys(summary.doubts))


def train(project: Place, *, preset: str | None = None) -> list[str]:
    """Train the project's model. Returns a message for each page that was left out.

    Whether it has helped is logged: a gain as information, and anything else as a warning.
    """
    from faam_review.project.jobs.training import retrain
    from faam_review.project.jobs.trial import Outcome, try_out
    from faam_review.project.store.project import Project

    with Project(Path(project)) as opened:
        trained = retrain(opened, _checked_preset(preset))
        trial = try_out(trained)
    LOG.log(logging.INFO if trial.outcome is Outcome.BETTER else logging.WARNING, "%s %s", trained, trial)
    return trained.problems


def evaluate(project: Place, *, preset: str | None = None) -> dict[str, Any]:
    """The figures that `faam-review evaluate --json` writes."""
    from faam_review.project.jobs import evaluating
    from faam_review.project.store.project import Project

    with Project(Path(project)) as opened:
        return evaluating.evaluate(opened, _checked_preset(preset)).figures


def export(
    project: Place,
    format: str,
    out: Place,
    *,
    finished: bool = False,
    base_url: str | None = None,
    semicolons: bool = False,
    credits: bool = False,
) -> list[str]:
    """Write the curated ground truth. Returns a message for each page that was left out."""
    from faam_review.formats.publishing.table import COMMAS, SEMICOLONS
    from faam_review.project.jobs.exporting import formats
    from faam_review.project.store.project import Project

    dialect = SEMICOLONS if semicolons else COMMAS
    options = formats.Options(finished=finished, base_url=base_url, dialect=dialect, credits=credits)
    with Project(Path(project)) as opened:
        run = formats.export(opened, format, Path(out), options)
    for note in run.notes:
        LOG.warning(note)
    return run.problems


def merge(project: Place, other: Place, *, add_scans: bool = False) -> list[str]:
    """Take in a colleague's project or `.faam-work` file. Returns a message for each volume with pages left out.

    What was taken is logged: as a warning if conflicts wait in the window, and else as information.
    """
    from faam_review.project.merging import merge as merging
    from faam_review.project.store.project import Project

    with Project(Path(project)) as opened:
        merged = merging.merge(opened, Path(other), add_scans=add_scans)
    LOG.log(logging.WARNING if merged.conflicts else logging.INFO, "%s", merged)
    for note in merged.notes:
        LOG.warning(note)
    return merged.problems


def share(project: Place, out: Place) -> None:
    """Write a `.faam-work` file, which holds the project's work without the scans."""
    from faam_review.project.merging import sharing
    from faam_review.project.store.project import Project

    with Project(Path(project)) as opened:
        sharing.share(opened, Path(out))
