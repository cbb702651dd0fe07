"""A model as a file: a bundle with the arrays of each of its stages."""

from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from faam_review.core.arrays import Array
from faam_review.core.errors import ReviewError
from faam_review.formats.models.bundles import read_bundle, write_bundle
from faam_review.learning.svm.model import KERNELS, Kernel, Model, Stage
from faam_review.learning.svm.starters import trusting
from faam_review.shipped import VERSION, resource
from faam_review.vision.marks.recognizer import FEATURES, Habits, Recognizer
from faam_review.vision.pipeline import FAMILIES, feature_names

FORMAT = "faam-review model"
FORMAT_VERSION = 2
"""Version 1 is the same without habits."""
SUFFIX = ".faam-model"
SHIPPED = {"default": f"starter{SUFFIX}", "thesis": f"thesis{SUFFIX}"}
"""By family, the starters that come with the program."""
STAGE_ARRAYS = ("mean", "scale", "limit", "vectors", "weights")
"""Each is stored under its stage's index, as in "0-mean"."""


def write_model(path: Path, model: Model) -> None:
    stages = []
    arrays: dict[str, Array] = {}
    for index, stage in enumerate(model.stages):
        kernel = stage.kernel
        stages.append({"kernel": kernel.name, "gamma": kernel.gamma, "bias": stage.bias})
        own = (kernel.mean, kernel.scale, kernel.limit, stage.vectors, stage.weights)
        for name, array in zip(STAGE_ARRAYS, own, strict=True):
            arrays[f"{index}-{name}"] = array
    about = {
        "format": FORMAT,
        "version": FORMAT_VERSION,
        "program": VERSION,
        "family": model.family,
        "features": feature_names(model.family),
        "stages": stages,
        "about": model.about,
    }
    if model.habits:
        about["recognizer"] = model.habits.network
        arrays["habits"] = model.habits.slopes
    write_bundle(path, about, arrays)


def _stage(index: int, stored: dict[str, Any], arrays: dict[str, Array], feature_count: int) -> Stage:
    own = [arrays[f"{index}-{name}"] for name in STAGE_ARRAYS]
    mean, scale, limit, vectors, weights = own
    gamma = float(stored["gamma"])
    bias = float(stored["bias"])
    vector_count = len(weights)
    fits_features = mean.shape == scale.shape == limit.shape == (feature_count,)
    fits_vectors = vectors.shape == (vector_count, feature_count) and weights.shape == (vector_count,)
    if not (fits_features and fits_vectors):
        raise ValueError("its arrays do not fit together")
    is_finite = all(np.isfinite(array).all() for array in own)
    if stored["kernel"] not in KERNELS or gamma <= 0 or not is_finite:
        raise ValueError("its numbers are not valid")
    kernel = Kernel(stored["kernel"], gamma, mean, scale, limit)
    return Stage(kernel, vectors.astype(np.float32), weights, bias)


def _blind_to(added: int, stage: Stage) -> Stage:
    """A stage that takes the features which the program has gained since it was fitted, and ignores them."""
    kernel = stage.kernel
    mean, scale, limit = (np.pad(array, (0, added)) for array in (kernel.mean, kernel.scale, kernel.limit))
    vectors = np.pad(stage.vectors, ((0, 0), (0, added)))
    return Stage(Kernel(kernel.name, kernel.gamma, mean, scale, limit), vectors, stage.weights, stage.bias)


def _habits(about: dict[str, Any], arrays: dict[str, Array]) -> Habits | None:
    if "recognizer" not in about:
        return None
    slopes = arrays["habits"]
    is_for_this_network = about["recognizer"] == Recognizer().key
    if not np.isfinite(slopes).all() or (is_for_this_network and slopes.shape != (FEATURES, 2)):
        raise ValueError("its habits are not valid")
    return Habits(str(about["recognizer"]), slopes)


def read_model(path: Path) -> Model:
    about, arrays = read_bundle(path)
    if about.get("format") != FORMAT:
        raise ReviewError(f"{path} is not a faam-review model.")
    try:
        if about["version"] > FORMAT_VERSION:
            raise ReviewError(f"{path} was made by a newer faam-review. Update the program to use it.")
        names = feature_names(about["family"])
        count = len(about["features"])
        if about["family"] not in FAMILIES or tuple(about["features"]) != names[:count] or not about["stages"]:
            raise ValueError("it judges ink by features that this program does not have")
        stages = [_stage(index, stage, arrays, count) for index, stage in enumerate(about["stages"])]
        widened = tuple(_blind_to(len(names) - count, stage) for stage in stages)
        return Model(about["family"], widened, dict(about["about"]), _habits(about, arrays))
    except (KeyError, TypeError, ValueError) as error:
        raise ReviewError(f"{path} is a damaged model: {error}.") from error


@cache
def starter(family: str) -> Model:
    """The model that a project has before it is trained."""
    if family in SHIPPED:
        return read_model(resource(SHIPPED[family]))
    return trusting(family)
