"""Commands that work on scans, and need no project."""

import math
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from faam_review.cli.console import finish, progress_bar, say
from faam_review.cli.options import Preset, one_of
from faam_review.core.errors import ReviewError
from faam_review.core.placement import WHOLE_SCAN, Overrules
from faam_review.core.text import counted
from faam_review.formats.files.guard import check_outputs, protecting
from faam_review.formats.scans import pages_of, read_scan, write_image
from faam_review.project.jobs import detecting
from faam_review.project.store.project import Project
from faam_review.vision.binarizers import BINARIZERS
from faam_review.vision.page.scan import Scan
from faam_review.vision.pipeline import PRESETS
from faam_review.vision.separators import SEPARATORS

SEPARATORS_WITH_COPY = ("compare", "combined")


def _checked_separator(separator: str | None, clean_copy: Path | None, project: Path | None) -> str | None:
    """The separator that the options ask for, or None to leave that to the project or preset."""
    if clean_copy:
        if separator is None:
            return "compare"
        if separator not in SEPARATORS_WITH_COPY:
            raise typer.BadParameter("It goes with the separators compare and combined.", param_hint="--clean-copy")
    elif not project:
        if separator in SEPARATORS_WITH_COPY:
            raise typer.BadParameter(f"{separator} needs --clean-copy.", param_hint="--separator")
        if separator == "pixels":
            raise typer.BadParameter(
                "pixels learns from a project's labels, so it needs --project.", param_hint="--separator"
            )
    return separator


def _overrules(angle: float | None, negative: bool | None, whole_scan: bool) -> Overrules:
    if angle is not None:
        if math.isnan(angle):  # It slips through Typer's check of the range.
            raise typer.BadParameter("It must be a number.", param_hint="--angle")
        angle = math.remainder(angle, 360)
    return Overrules(angle=angle, negative=negative, paper=WHOLE_SCAN if whole_scan else None)


def detect(
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="Scans, or folders of scans.")],
    out: Annotated[Path, typer.Option(help="The COCO file to write.")],
    folder: Annotated[Path | None, typer.Option("--project", help="Use this project's model and settings.")] = None,
    preset: Preset = None,
    separator: Annotated[str | None, one_of(SEPARATORS, "How handwriting is cut off the print.")] = None,
    clean_copy: Annotated[
        Path | None, typer.Option(exists=True, help="For compare and combined: an unmarked scan, folder or PDF.")
    ] = None,
    mask_folder: Annotated[
        Path | None, typer.Option("--masks", help="A folder for one PNG a page, white for handwriting.")
    ] = None,
    jobs: Annotated[int | None, typer.Option(min=1, help="Pages at a time. By default, one a core.")] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler.")] = None,
    angle: Annotated[
        float | None,
        typer.Option(
            min=-360, max=360, metavar="DEGREES", help="How far the pages lie turned clockwise. By default it is found."
        ),
    ] = None,
    negative: Annotated[
        bool | None,
        typer.Option("--negative/--positive", help="Whether the print is light on dark. By default it is found."),
    ] = None,
    whole_scan: Annotated[
        bool, typer.Option("--whole-scan", help="Take the whole scan for paper, with any border.")
    ] = False,
) -> None:
    """Find the handwritten marks on scans. After an interruption, the same command takes up where it stopped."""
    separator = _checked_separator(separator, clean_copy, folder)
    overrules = _overrules(angle, negative, whole_scan)
    with Project(folder) if folder else nullcontext() as project, progress_bar() as progress:
        found = detecting.detect(
            paths,
            out,
            project=project,
            preset=preset,
            separator=separator,
            clean_copy=clean_copy,
            overrules=overrules,
            masks=mask_folder,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
        )
    if found.resumed:
        say(f"Took up an interrupted run, which had finished {counted(found.resumed, 'page')}.")
    say(f"Found {counted(found.marks, 'mark')} on {counted(found.pages, 'page')} with the model {found.model}.")
    for note in found.notes:
        say(note)
    finish(found.problems)


def binarize(
    path: Annotated[Path, typer.Argument(metavar="SCAN")],
    out: Annotated[Path, typer.Option(help="The PNG file to write.")],
    method: Annotated[str | None, one_of(BINARIZERS, "The binarizer.")] = None,
    preset: Preset = None,
    number: Annotated[int, typer.Option("--page", min=1, help="Which page, of a file that has several.")] = 1,
) -> None:
    """Write a scan's ink, black on white."""
    pages = pages_of(path)
    if number > len(pages):
        raise ReviewError(f"{path} has only {counted(len(pages), 'page')}.")
    with protecting([path], "the scan itself"):
        check_outputs(out)
    pipeline = PRESETS[preset or "default"]
    binarizer = BINARIZERS[method]() if method else pipeline.binarizer
    scan = Scan(read_scan(pages[number - 1]))
    ink = binarizer(pipeline.place(scan))
    write_image(out, np.where(ink, np.uint8(0), np.uint8(255)))
