"""A trained classifier of symbols as a folder, and pictures of how it does."""

from pathlib import Path
from typing import Any

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image
from faam_review.core.errors import ReviewError
from faam_review.formats.files.guard import check_output_folder
from faam_review.formats.files.writing import whole_folder
from faam_review.formats.models.bundles import read_bundle, write_bundle
from faam_review.learning.symbols.experiment import Classifier
from faam_review.learning.symbols.glyphs import SIDE, light_descriptors
from faam_review.learning.symbols.transformer import Backbone

FORMAT, FORMAT_VERSION = "faam-review symbols", 1
HEAD = "head.zip"
TRANSFORMER_FILES = ("config.json", "model.safetensors")


def check_classifier_folder(folder: Path) -> None:
    """Refuse before the training what `write_classifier` would refuse after it."""
    check_output_folder(folder, (HEAD, *TRANSFORMER_FILES))
    if not (folder / HEAD).exists() and any((folder / name).exists() for name in TRANSFORMER_FILES):
        raise ReviewError(f"{folder} holds another program's model, which is never overwritten. Choose another folder.")


def write_classifier(folder: Path, classifier: Classifier) -> None:
    backbone = classifier.backbone
    about = {
        "format": FORMAT,
        "version": FORMAT_VERSION,
        "classes": classifier.classes,
        "size": backbone and backbone.size,
        "patches": backbone and backbone.patches,
    }
    with whole_folder(folder) as scratch:
        write_bundle(scratch / HEAD, about, {"head": classifier.head})
        if backbone:
            backbone.model.save_pretrained(scratch)


def read_classifier(folder: Path) -> Classifier:
    about, arrays = read_bundle(folder / HEAD)
    try:
        if about["format"] != FORMAT or about["version"] > FORMAT_VERSION:
            raise ReviewError(f"{folder} is not a model of symbols that this faam-review can read.")
        patches = max(int(about["patches"]), 1) if about.get("patches") else None
        backbone = Backbone(str(folder), min(int(about["size"]), 1024), patches=patches) if about["size"] else None
        width = backbone.width if backbone else light_descriptors(np.zeros((0, SIDE, SIDE))).shape[1]
        if arrays["head"].shape != (width + 1, len(about["classes"])):
            raise ValueError("its parts do not fit together")
        return Classifier(backbone, arrays["head"], [str(name) for name in about["classes"]])
    except (KeyError, TypeError, ValueError) as error:
        raise ReviewError(f"{folder} is a damaged model of symbols: {error}.") from error


def attention_sheet(glyphs: Array, attention: Array) -> Image:
    """Each glyph, with red where the transformer looks."""
    tiles = []
    for glyph, seen in zip(glyphs, attention, strict=True):
        heat = np.clip(cv2.resize(seen, glyph.shape, interpolation=cv2.INTER_CUBIC), 0, 1)[..., None]
        tiles.append(np.pad((255 - glyph)[..., None] * (1 - heat * (0.75, 0.65, 0)), [(2, 2), (2, 2), (0, 0)]))
    tiles += [np.full_like(tiles[0], 255)] * (-len(tiles) % 8)
    return np.vstack([np.hstack(tiles[at : at + 8]) for at in range(0, len(tiles), 8)]).astype(np.uint8)


def worst_confusions(figures: dict[str, Any], count: int = 5) -> list[str]:
    matrix, names = np.array(figures["confusion"]), figures["classes"]
    np.fill_diagonal(matrix, 0)
    cells = zip(*np.unravel_index(np.argsort(-matrix, axis=None, kind="stable")[:count], matrix.shape), strict=True)
    return [
        f"{names[true]} taken for {names[guess]}: {matrix[true, guess]}" for true, guess in cells if matrix[true, guess]
    ]
