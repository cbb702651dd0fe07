"""A trained classifier of symbols as a folder, and pictures of how it does."""

from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image
from faam_review.core.errors import ReviewError
from faam_review.formats.files.guard import check_output_folder
from faam_review.formats.files.writing import whole_folder
from faam_review.formats.models.bundles import read_bundle, write_bundle
from faam_review.learning.symbols.backbone import Backbone
from faam_review.learning.symbols.classifier import Classifier, Network
from faam_review.learning.symbols.descriptors import light_descriptors
from faam_review.learning.symbols.glyphs import SIDE

if TYPE_CHECKING:
    from faam_review.learning.symbols.convolutions import Convolutions

FORMAT = "faam-review symbols"
FORMAT_VERSION = 2
WITHOUT_CONVOLUTIONS = 1
"""The version of the models that earlier releases can read too."""
LAYER = "layer-"
"""The beginning of the names of the arrays of `Convolutions`."""
HEAD = "head.zip"
TRANSFORMER_FILES = ("config.json", "model.safetensors")
LARGEST_INPUT = 1024
"""Pixels a side to which a transformer's glyphs are scaled, whatever the file asks for."""

TILES_A_ROW = 8
TILE_MARGIN = 2
"""Pixels."""
REDDENING = (0.75, 0.65, 0)
"""The shares of blue, green and red that full attention takes away."""


def check_classifier_folder(folder: Path) -> None:
    """Refuse before the training what `write_classifier` would refuse after it."""
    check_output_folder(folder, (HEAD, *TRANSFORMER_FILES))
    if not (folder / HEAD).exists() and any((folder / name).exists() for name in TRANSFORMER_FILES):
        raise ReviewError(f"{folder} holds another program's model, which is never overwritten. Choose another folder.")


def write_classifier(folder: Path, classifier: Classifier) -> None:
    backbone = classifier.backbone
    transformer = backbone if isinstance(backbone, Backbone) else None
    layers = {} if transformer or not backbone else cast("Convolutions", backbone).arrays()
    about = {
        "format": FORMAT,
        "version": FORMAT_VERSION if layers else WITHOUT_CONVOLUTIONS,
        "classes": classifier.classes,
        "size": transformer and transformer.size,
        "patches": transformer and transformer.patches,
    }
    arrays = {"head": classifier.head} | {LAYER + name: array for name, array in layers.items()}
    with whole_folder(folder) as scratch:
        write_bundle(scratch / HEAD, about, arrays)
        if transformer:
            transformer.model.save_pretrained(scratch)


def _convolutions(folder: Path, layers: dict[str, Array]) -> Network:
    if not find_spec("torch"):
        raise ReviewError(f"{folder} needs the extra 'symbols': pip install '.[symbols]'")
    from faam_review.learning.symbols.convolutions import Convolutions

    return Convolutions.of_arrays(layers)


def _backbone(folder: Path, about: dict[str, Any], arrays: dict[str, Array]) -> Network | None:
    """None for a classifier by the light descriptor."""
    if layers := {name.removeprefix(LAYER): array for name, array in arrays.items() if name.startswith(LAYER)}:
        return _convolutions(folder, layers)
    patches = max(int(about["patches"]), 1) if about.get("patches") else None
    if not about["size"]:
        return None
    size = min(int(about["size"]), LARGEST_INPUT)
    return Backbone(str(folder), size, patches=patches)


def _descriptor_width(backbone: Network | None) -> int:
    if backbone:
        return backbone.width
    no_glyphs = np.zeros((0, SIDE, SIDE))
    return light_descriptors(no_glyphs).shape[1]


def read_classifier(folder: Path) -> Classifier:
    about, arrays = read_bundle(folder / HEAD)
    try:
        if about["format"] != FORMAT or about["version"] > FORMAT_VERSION:
            raise ReviewError(f"{folder} is not a model of symbols that this faam-review can read.")
        backbone = _backbone(folder, about, arrays)
        width = _descriptor_width(backbone)
        if arrays["head"].shape != (width + 1, len(about["classes"])):
            raise ValueError("its parts do not fit together")
        return Classifier(backbone, arrays["head"], [str(name) for name in about["classes"]])
    except (KeyError, TypeError, ValueError) as error:
        raise ReviewError(f"{folder} is a damaged model of symbols: {error}.") from error


def _attention_tile(glyph: Array, attention: Array) -> Array:
    heat = np.clip(cv2.resize(attention, glyph.shape, interpolation=cv2.INTER_CUBIC), 0, 1)
    on_white = 255 - glyph
    tinted = on_white[..., None] * (1 - heat[..., None] * REDDENING)
    margin = (TILE_MARGIN, TILE_MARGIN)
    return np.pad(tinted, [margin, margin, (0, 0)])


def attention_sheet(glyphs: Array, attention: Array) -> Image:
    """Each glyph, with red where the transformer looks. Each has a map of attention, from 0 to 1 and of any size."""
    tiles = [_attention_tile(glyph, seen) for glyph, seen in zip(glyphs, attention, strict=True)]
    blank = np.full_like(tiles[0], 255)
    tiles += [blank] * (-len(tiles) % TILES_A_ROW)
    rows = [np.hstack(tiles[first : first + TILES_A_ROW]) for first in range(0, len(tiles), TILES_A_ROW)]
    return np.vstack(rows).astype(np.uint8)


def worst_confusions(figures: dict[str, Any], count: int = 5) -> list[str]:
    """A line for each of the commonest mistakes."""
    names = figures["classes"]
    mistakes = np.array(figures["confusion"])
    np.fill_diagonal(mistakes, 0)
    lines = []
    for cell in np.argsort(-mistakes, axis=None, kind="stable")[:count]:
        truth, guess = np.unravel_index(cell, mistakes.shape)
        if mistakes[truth, guess]:
            lines.append(f"{names[truth]} taken for {names[guess]}: {mistakes[truth, guess]}")
    return lines
