"""Commands that rebuild the shipped resources. They need the extra `train`."""

from contextlib import closing
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from faam_review.cli.console import progress_bar, say
from faam_review.cli.options import Folder
from faam_review.core.errors import ReviewError
from faam_review.formats.files.guard import SCAN, Protection, check_output_folder, check_outputs, protecting
from faam_review.formats.files.writing import write_bytes
from faam_review.formats.models.svm import SHIPPED
from faam_review.project.store.files.holdings import pictures_in
from faam_review.project.store.project import Project
from faam_review.shipped import resource

app = typer.Typer(help="Rebuild the shipped networks, starter models or demo. Needs the extra 'train'.")

Prints = Annotated[
    list[Path], typer.Option("--prints", exists=True, help="Scans with no handwriting. May be repeated.")
]
LeaveOut = Annotated[list[str] | None, typer.Option(help="Skip scans whose names start so. May be repeated.")]
Out = Annotated[Path, typer.Option(help="Where to write.")]

ENGRAVED_PAGES = 24
"""Pages of random music that the separator learns from, beside the given prints."""
NETWORKS = ("separator.onnx", "separator-8bit.onnx", "scout-8bit.onnx", "recognizer.onnx")
TRAINING_MODULES = ("torch", "onnx", "verovio", "resvg_py")
"""What the extra `train` installs."""


def _protecting_scans(paths: list[Path]) -> closing[Protection]:
    return protecting((file for path in paths for file in pictures_in(path)), SCAN)


@app.callback()
def _needs_extra() -> None:
    missing = [name for name in TRAINING_MODULES if not find_spec(name)]
    if missing:
        raise ReviewError(f"This needs the extra 'train' ({', '.join(missing)}): pip install '.[train]'")


@app.command("all")
def everything(
    data: Annotated[
        Path, typer.Argument(exists=True, file_okay=False, help="The folder that the recipe's paths are in.")
    ],
    out: Out,
    recipe: Annotated[Path | None, typer.Option(exists=True, help="In place of the shipped recipe.toml.")] = None,
) -> None:
    """Train the separator, the starter and the recognizer by one recipe. It resumes from checkpoints in --out."""
    from faam_review.project.jobs.rebuilding.recipe import read_recipe
    from faam_review.project.jobs.rebuilding.weights import Rebuild

    with _protecting_scans([data]):
        check_output_folder(out, [*NETWORKS, SHIPPED["default"]])
    rebuild = Rebuild(read_recipe(recipe or resource("recipe.toml")), data, out, say)
    rebuild.separator()
    rebuild.starter()
    rebuild.recognizer()


@app.command()
def network(prints: Prints, out: Out, leave_out: LeaveOut = None, steps: int = 10_000, seed: int = 0) -> None:
    """Train the separator network on simulated marks alone. It resumes from a checkpoint beside --out."""
    from faam_review.learning.networks.prints import gather
    from faam_review.learning.networks.separator.tiles import Material
    from faam_review.learning.networks.separator.training import train_separator
    from faam_review.project.jobs.rebuilding.scans import images_of, scans_without
    from faam_review.project.jobs.rebuilding.weights import checkpoint_of, train_into

    with _protecting_scans(prints):
        check_outputs(out, checkpoint_of(out))
    scans = images_of(scans_without(prints, leave_out or []))
    material = Material(gather(scans, ENGRAVED_PAGES, seed))
    train_into(out, partial(train_separator, material, steps, seed, None, report=say))


@app.command()
def binarizer(
    pairs: Annotated[Path, typer.Option(exists=True, help="A folder of X_source.png and X_target.png, as DIBCO's.")],
    out: Out,
    steps: int = 10_000,
) -> None:
    """Train the cnn binarizer on real ground truth and simulated scores."""
    from faam_review.learning.networks.binarizer.pages import mixture
    from faam_review.learning.networks.binarizer.training import train_binarizer
    from faam_review.project.jobs.rebuilding.scans import masked_scans

    with _protecting_scans([pairs]):
        check_outputs(out)
    with progress_bar() as progress:
        pages = mixture(masked_scans(pairs), seed=0)
        weights = train_binarizer(pages, steps, progress=progress)
        write_bytes(out, weights)


@app.command()
def barlines(prints: Prints, out: Out, leave_out: LeaveOut = None, steps: int = 3000, seed: int = 0) -> None:
    """Train the network that tells barlines from stems, on unmarked piano music and songs. It needs no labels."""
    from faam_review.core.placement import Overrules
    from faam_review.learning.networks.barlines.lessons import lessons_from
    from faam_review.learning.networks.barlines.training import train_barlines
    from faam_review.project.jobs.rebuilding.scans import images_of, scans_without
    from faam_review.vision.page.placing import placed
    from faam_review.vision.page.scan import Scan

    with _protecting_scans(prints):
        check_outputs(out)
    images = images_of(scans_without(prints, leave_out or []))
    with progress_bar() as progress:
        lessons = lessons_from((placed(Scan(image), Overrules()) for image in images), seed)
        write_bytes(out, train_barlines(lessons, steps, seed, progress))


@app.command()
def starter(folder: Folder, prints: Prints, out: Out, leave_out: LeaveOut = None, pages: int = 60) -> None:
    """Fit the starter models, on simulated pages and on a project's labelled ones."""
    from faam_review.learning.networks.prints import gather
    from faam_review.project.jobs.rebuilding.scans import images_of, scans_without
    from faam_review.project.jobs.rebuilding.starters import build_starters, simulated_samples
    from faam_review.vision.pipeline import Pipeline, analyse

    with Project(folder) as project, _protecting_scans(prints), progress_bar() as progress:
        check_output_folder(out, SHIPPED.values())
        scans = images_of(scans_without(prints, leave_out or []))
        gathered = gather(scans, engraved=0, seed=0)
        simulated = simulated_samples(gathered, None, pages, partial(analyse, pipeline=Pipeline()), progress)
        build_starters(project, simulated, out, progress)


@app.command()
def demo(out: Out, seed: int = 0) -> None:
    """Simulate the demo volume."""
    from faam_review.project.jobs.rebuilding.demo import build_demo

    build_demo(out, seed)
