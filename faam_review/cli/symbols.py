"""The command that trains and tests a classifier on a set of symbols."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from faam_review.cli.console import progress_bar, say
from faam_review.formats.files.authorship import is_signed
from faam_review.formats.files.guard import check_outputs, protecting
from faam_review.formats.files.writing import write_json
from faam_review.formats.scans import write_image
from faam_review.learning.symbols.backbone import Backbone
from faam_review.learning.symbols.descriptors import CONVOLUTIONS, LIGHT
from faam_review.learning.symbols.glyphs import SIDE
from faam_review.learning.symbols.transformer import USUAL, is_installed
from faam_review.project.store.files.holdings import pictures_in
from faam_review.shipped import VERSION

TUNED_SIZE = 140
"""Pixels: the side of the transformer's images in fine-tuning, unless --size is given."""
SLIM_LAYERS = 8
"""The layers that slim fine-tuning keeps, unless --layers is given."""
TUNING_EPOCHS = 9
TUNING_RATE = 1.5e-4
CNN_EPOCHS = 14
CNN_RATE = 0.008
MOST_ATTENTION_MAPS = 64
"""Classes beyond these get no map on the sheet."""


def _check_outputs(dataset: Path, backbone: Path, files: list[Path | None], folder: Path | None) -> None:
    from faam_review.formats.models.symbol_models import check_classifier_folder

    pictures = [file for file in pictures_in(dataset) if not is_signed(file)]
    with (
        protecting([*pictures, *dataset.rglob("*.txt")], "part of the set of symbols"),
        protecting(backbone.glob("*"), "part of the given transformer"),
    ):
        check_outputs(*files)
        if folder:
            check_classifier_folder(folder)


def symbols(
    dataset: Annotated[
        Path, typer.Argument(help="A folder of class folders, or HOMUS stroke files (a folder or tar).")
    ],
    backbone: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help=f"A ViT, BEiT, DeiT or DINOv2 by name or folder, {CONVOLUTIONS} or {LIGHT}. By default {USUAL}.",
        ),
    ] = None,
    fine_tune: Annotated[bool, typer.Option("--fine-tune", help="Train the transformer too, not only a head.")] = False,
    by_writer: Annotated[
        bool, typer.Option("--by-writer", help="Test on writers that are not in the training.")
    ] = False,
    size: Annotated[
        int | None,
        typer.Option(
            min=14, max=1024, help=f"The side of the transformer's images: {SIDE}, or {TUNED_SIZE} in fine-tuning."
        ),
    ] = None,
    layers: Annotated[
        int | None, typer.Option(min=1, help=f"Keep only the first layers: all, or {SLIM_LAYERS} in slim fine-tuning.")
    ] = None,
    epochs: Annotated[
        int | None,
        typer.Option(min=1, help=f"At most {TUNING_EPOCHS} in fine-tuning; {CNN_EPOCHS} for {CONVOLUTIONS}."),
    ] = None,
    rate: Annotated[
        float | None,
        typer.Option(min=1e-8, help=f"At its peak: {TUNING_RATE} in fine-tuning; {CNN_RATE} for {CONVOLUTIONS}."),
    ] = None,
    slim: Annotated[
        bool,
        typer.Option("--slim/--whole", help="In fine-tuning, leave out blank patches, idle neurons and late layers."),
    ] = True,
    search: Annotated[int, typer.Option(min=0, metavar="TRIALS", help="Search the settings by TPE.")] = 0,
    json_file: Annotated[
        Path | None, typer.Option("--json", help="Write the figures and the confusion matrix.")
    ] = None,
    attention: Annotated[Path | None, typer.Option(help="Write a PNG of attention maps, one for each class.")] = None,
    out: Annotated[
        Path | None, typer.Option(help="Save the model in this folder, for suggestions in a project.")
    ] = None,
) -> None:
    """Train and test a classifier of music symbols, as in Carvalho 2022."""
    from faam_review.formats.models.symbol_models import attention_sheet, worst_confusions, write_classifier
    from faam_review.formats.models.symbol_sets import read_symbols
    from faam_review.learning.symbols.experiment import Plan, run

    if not backbone and not fine_tune and not is_installed():
        say(f"The extra 'symbols' is not installed, so the light descriptor ({LIGHT}) stands in for a transformer.")
        backbone = LIGHT
    if attention and backbone in (LIGHT, CONVOLUTIONS):
        raise typer.BadParameter("Only a transformer has attention.", param_hint="--attention")
    if size is None:
        size = TUNED_SIZE if fine_tune else SIDE
    if layers is None and fine_tune and slim:
        layers = SLIM_LAYERS
    plan = Plan(
        backbone=backbone or USUAL,
        size=size,
        layers=layers,
        fine_tune=fine_tune,
        by_writer=by_writer,
        epochs=epochs or (CNN_EPOCHS if backbone == CONVOLUTIONS else TUNING_EPOCHS),
        rate=rate or (CNN_RATE if backbone == CONVOLUTIONS else TUNING_RATE),
        trials=search,
        slim=slim,
    )
    _check_outputs(dataset, Path(plan.backbone), [json_file, attention], out)
    with progress_bar() as progress:
        found = read_symbols(dataset, progress)
        classifier, figures, test = run(found, plan, progress)
    scores = ", ".join(f"{name} {figures[name.lower()]:.4f}" for name in ("precision", "recall", "F1"))
    say(f"On {len(test):,} test symbols: {scores}.")
    say("\n".join(worst_confusions(figures)))
    if json_file:
        header = {"version": 1, "program_version": VERSION, "plan": asdict(plan)}
        write_json(json_file, header | figures)
    if out:
        write_classifier(out, classifier)
    if attention and isinstance(classifier.backbone, Backbone):
        _, first_of_each_class = np.unique(found.y[test], return_index=True)
        glyphs = found.glyphs[test[first_of_each_class[:MOST_ATTENTION_MAPS]]]
        maps = classifier.backbone.attention(glyphs)
        write_image(attention, attention_sheet(glyphs, maps))
