"""Named ink settings, as small files to keep and to share."""

from dataclasses import replace
from pathlib import Path

from faam_review.core.errors import ReviewError
from faam_review.formats.files.reading import read_json
from faam_review.formats.files.writing import write_json
from faam_review.vision.binarizers.cnn import Cnn
from faam_review.vision.pipeline import Pipeline

FORMAT, FORMAT_VERSION = "faam-review preset", 1
SUFFIX = ".faam-preset"


def write_preset(path: Path, pipeline: Pipeline) -> None:
    """The binarizer and the cutting. The separator and adapted weights belong to their project."""
    if isinstance(pipeline.binarizer, Cnn):
        pipeline = replace(pipeline, binarizer=replace(pipeline.binarizer, weights=""))
    parts = pipeline.to_json()
    write_json(path, {"format": FORMAT, "version": FORMAT_VERSION} | {k: parts[k] for k in ("binarizer", "cutting")}, 1)


def read_preset(path: Path, onto: Pipeline) -> Pipeline:
    document = read_json(path)
    if document.get("format") != FORMAT:
        raise ReviewError(f"{path} is not a faam-review preset.")
    try:
        if document["version"] > FORMAT_VERSION:
            raise ReviewError(f"{path} was made by a newer faam-review. Update the program to use it.")
        return Pipeline.from_json(onto.to_json() | {k: document[k] for k in ("binarizer", "cutting")})
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise ReviewError(f"{path} is a damaged preset: {error}.") from error
