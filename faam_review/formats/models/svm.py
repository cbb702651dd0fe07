"""Model files."""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from faam_review.core.arrays import Array
from faam_review.core.errors import ReviewError
from faam_review.formats.models.bundles import read_bundle, write_bundle
from faam_review.learning.svm.model import KERNELS, Kernel, Model, Stage
from faam_review.learning.svm.training import trusting
from faam_review.shipped import VERSION, resource
from faam_review.vision.pipeline import FAMILIES, feature_names

FORMAT, FORMAT_VERSION = "faam-review model", 1
SUFFIX = ".faam-model"
SHIPPED = {"default": f"starter{SUFFIX}", "thesis": f"thesis{SUFFIX}"}


def write_model(path: Path, model: Model) -> None:
    arrays: dict[str, Array] = {}
    for i, stage in enumerate(model.stages):
        parts = {"mean": stage.kernel.mean, "scale": stage.kernel.scale, "limit": stage.kernel.limit}
        arrays |= {f"{i}-{k}": v for k, v in (parts | {"vectors": stage.vectors, "weights": stage.weights}).items()}
    stages = [{"kernel": s.kernel.name, "gamma": s.kernel.gamma, "bias": s.bias} for s in model.stages]
    about = {
        "format": FORMAT, "version": FORMAT_VERSION, "program": VERSION, "family": model.family,
        "features": feature_names(model.family), "stages": stages, "about": model.about,
    }  # fmt: skip
    write_bundle(path, about, arrays)


def _stage(index: int, stored: dict[str, Any], arrays: dict[str, Array], width: int) -> Stage:
    mean, scale, limit, vectors, weights = parts = [
        arrays[f"{index}-{name}"] for name in ("mean", "scale", "limit", "vectors", "weights")
    ]
    gamma, bias = float(stored["gamma"]), float(stored["bias"])
    if [part.shape for part in parts] != [(width,)] * 3 + [(len(weights), width), (len(weights),)]:
        raise ValueError("its arrays do not fit together")
    if stored["kernel"] not in KERNELS or gamma <= 0 or not all(np.isfinite(part).all() for part in parts):
        raise ValueError("its numbers are not valid")
    return Stage(Kernel(stored["kernel"], gamma, mean, scale, limit), vectors.astype(np.float32), weights, bias)


def read_model(path: Path) -> Model:
    about, arrays = read_bundle(path)
    if about.get("format") != FORMAT:
        raise ReviewError(f"{path} is not a faam-review model.")
    try:
        if about["version"] > FORMAT_VERSION:
            raise ReviewError(f"{path} was made by a newer faam-review. Update the program to use it.")
        names = feature_names(about["family"])
        if about["family"] not in FAMILIES or tuple(about["features"]) != names or not about["stages"]:
            raise ValueError("it judges ink by features that this program does not have")
        stages = tuple(_stage(i, stage, arrays, len(names)) for i, stage in enumerate(about["stages"]))
        return Model(about["family"], stages, dict(about["about"]))
    except (KeyError, TypeError, ValueError) as error:
        raise ReviewError(f"{path} is a damaged model: {error}.") from error


@cache
def starter(family: str) -> Model:
    """The model that a project has before it is trained."""
    return read_model(resource(SHIPPED[family])) if family in SHIPPED else trusting(family)
