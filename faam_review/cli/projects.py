"""Commands that work on a project."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from faam_review.cli.console import finish, progress_bar, say
from faam_review.cli.options import Folder, Preset, one_of
from faam_review.core.errors import ReviewError
from faam_review.core.progress import stretch
from faam_review.core.text import counted
from faam_review.formats.annotations.truth_files import KINDS
from faam_review.formats.files.guard import check_outputs
from faam_review.formats.files.writing import write_json
from faam_review.formats.publishing.table import COMMAS, SEMICOLONS
from faam_review.formats.scans import find_scans
from faam_review.project.jobs.changes import changes_by
from faam_review.project.jobs.exporting import formats
from faam_review.project.jobs.importing.bringing_in import name_handwriting
from faam_review.project.jobs.importing.opening import project_for
from faam_review.project.jobs.pixel_training import adapt_binarizer
from faam_review.project.jobs.training import retrain
from faam_review.project.jobs.trial import Outcome, try_out
from faam_review.project.store.project import Project, is_project
from faam_review.project.store.settings import Scope
from faam_review.vision.binarizers.cnn import Cnn

MOST_REMARKS = 30
"""Of one sort. An archive may give a remark for each of thousands of pages."""


def _say_some(remarks: list[str]) -> None:
    distinct = list(dict.fromkeys(remarks))
    for remark in distinct[:MOST_REMARKS]:
        say(remark)
    if len(distinct) > MOST_REMARKS:
        say(f"There are {len(distinct) - MOST_REMARKS:,} more such pages.")


def _check_first_scans(scans: list[Path]) -> None:
    """Before a project is made, so that a mistyped path leaves no empty one behind."""
    if not scans:
        raise typer.BadParameter("A new project needs scans.", param_hint="--scans")
    found, problems = find_scans(scans, most=1)
    if found:
        return
    if problems:
        raise ReviewError("\n".join(problems))
    raise ReviewError(f"There are no scans in {', '.join(map(str, scans))}.")


def init(
    folder: Folder,
    scans: Annotated[
        list[str] | None,
        typer.Option(metavar="PATH", help="A scan, a folder of scans or a IIIF manifest's address. May be repeated."),
    ] = None,
    truth: Annotated[
        list[Path] | None, typer.Option(help=f"A {KINDS} file, or a zip or folder of them. May be repeated.")
    ] = None,
    pages: Annotated[
        str, typer.Option(metavar="NUMBERS", help="Of a manifest, only these images, counted from 1: 1-12,30.")
    ] = "",
) -> None:
    """Make a project, or add scans and ground truth to one. The same command takes up an interrupted fetch."""
    from faam_review.project.jobs.libraries.linked import GivenScans

    given = GivenScans(scans or [])
    if pages and len(given.links) != 1:
        raise typer.BadParameter("It needs --scans with the address of one manifest.", param_hint="--pages")
    if not is_project(folder) and not given.links:
        _check_first_scans(given.paths)
    with progress_bar() as progress:
        given.look_up(pages, progress)
    with project_for(folder) as project:
        with progress_bar() as progress:
            summary = given.bring_in(project, truth or [], progress)
            project.contents.note(project.pages(), progress)
        say(summary)
        _say_some(summary.doubts)
        _say_some(summary.notes)
        for line in summary.unread:
            say(line)
        if summary.undecided:
            name_handwriting(project, summary.undecided, summary.undecided)
            say(f"No category is named as handwriting, so all are taken as that: {', '.join(summary.undecided)}.")
    finish(summary.problems)


def train(folder: Folder, preset: Preset = None) -> None:
    """Train the project's model on its ground truth and corrections, and say whether that has helped."""
    with Project(folder) as project:
        with progress_bar() as progress:
            trained = retrain(project, preset, progress=progress)
        say(trained)
        with progress_bar() as progress:
            trial = try_out(trained, stretch(progress, 0, 0.5))
            changes = changes_by(trained, progress=stretch(progress, 0.5, 1))
    say(trial)
    say(changes)
    if trial.outcome is Outcome.WORSE:
        say("The new model is in use. The window's Model tab leads back to any earlier one.")
    finish(trained.problems)


def adapt(
    folder: Folder,
    masks: Annotated[
        Path, typer.Option(exists=True, help="Corrected masks, black ink on white, named like the scans.")
    ],
) -> None:
    """Adapt the cnn binarizer to the project's source, and use it on all pages. Needs the extra 'train'."""
    with Project(folder) as project, progress_bar() as progress:
        adapted = Cnn.adapted(adapt_binarizer(project, masks, progress))
        pipeline = replace(project.settings.pipeline(), binarizer=adapted)
        project.settings.set_pipeline(pipeline, Scope.ALL)
    say(f"All pages now use the adapted network, {adapted.weights}.")


def evaluate(
    folder: Folder,
    preset: Preset = None,
    json_file: Annotated[Path | None, typer.Option("--json", help="Write every figure to this file.")] = None,
    report: Annotated[Path | None, typer.Option(help="Write a self-contained HTML report.")] = None,
) -> None:
    """Measure the model on pages that it has not learnt from, and study the ink, features and collection."""
    from faam_review.formats.report.html import write_report
    from faam_review.formats.report.marks_section import verdict
    from faam_review.project.jobs import evaluating

    with Project(folder) as project:  # It guards its files only while it is open.
        check_outputs(json_file, report)
        with progress_bar() as progress:
            evaluation = evaluating.evaluate(project, preset, progress)
        say("\n".join(verdict(evaluation.figures)))
        if json_file:
            write_json(json_file, evaluation.figures, indent=1)
        if report:
            write_report(report, evaluation.figures)
    finish(evaluation.problems)


def _is_from_a_library(folder: Path) -> bool:
    if not is_project(folder):
        return False
    with Project(folder) as project:
        return bool(project.libraries.loans())


def export(
    folder: Folder,
    name: Annotated[str, one_of(formats.FORMATS, "What to write.", "--format")],
    out: Annotated[
        Path, typer.Option(help="A file; for catalogue, .docx or .html; for masks, crops and svg, a folder.")
    ],
    finished: Annotated[
        bool, typer.Option("--finished", help="Only pages that are done or have no handwriting.")
    ] = False,
    predictions: Annotated[bool, typer.Option("--predictions", help="Add unconfirmed predictions, flagged.")] = False,
    polygons: Annotated[bool, typer.Option("--polygons", help="coco: write masks as outlines, not RLE.")] = False,
    base_url: Annotated[str | None, typer.Option(help="iiif: where the scans and this file will be served.")] = None,
    manifest: Annotated[Path | None, typer.Option(help="iiif: a manifest file whose canvases get the marks.")] = None,
    lifted: Annotated[bool, typer.Option("--lifted", help="pdf: take the handwriting off the pages.")] = False,
    semicolons: Annotated[
        bool, typer.Option("--semicolons", help="csv, crops: semicolons and decimal commas, as many Excels expect.")
    ] = False,
    credit: Annotated[
        bool, typer.Option("--credits", help="Say who made each mark and when, and which are accepted predictions.")
    ] = False,
) -> None:
    """Write the curated ground truth."""
    if name == "iiif" and not (base_url or manifest or _is_from_a_library(folder)):
        raise typer.BadParameter("iiif needs --base-url or --manifest.", param_hint="--format")
    options = formats.Options(
        finished=finished,
        predictions=predictions,
        polygons=polygons,
        base_url=base_url,
        manifest=manifest,
        lifted=lifted,
        credits=credit,
        dialect=SEMICOLONS if semicolons else COMMAS,
    )
    with Project(folder) as project, progress_bar() as progress:
        run = formats.export(project, name, out, options, progress)
    say(f"Wrote {counted(len(run.pages), 'page')} to {out}.")
    for note in run.notes:
        say(note)
    finish(run.problems)
