"""Named ink settings, as small files to keep and to share."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from faam_review.core.errors import ReviewError
from faam_review.formats.files.reading import read_json
from faam_review.formats.files.writing import write_json
from faam_review.vision.binarizers.cnn import Cnn
from faam_review.vision.pipeline import Pipeline

FORMAT = "faam-review preset"
FORMAT_VERSION = 1
SUFFIX = ".faam-preset"


def _ink_settings(settings: dict[str, Any]) -> dict[str, Any]:
    return {"binarizer": settings["binarizer"], "cutting": settings["cutting"]}


def write_preset(path: Path, pipeline: Pipeline) -> None:
    """The binarizer and the cutting. The separator and adapted weights belong to their project."""
    if isinstance(pipeline.binarizer, Cnn):
        pipeline = replace(pipeline, binarizer=replace(pipeline.binarizer, weights=""))
    document = {"format": FORMAT, "version": FORMAT_VERSION} | _ink_settings(pipeline.to_json())
    write_json(path, document, indent=1)


def read_preset(path: Path, onto: Pipeline) -> Pipeline:
    """`onto`, with the preset's binarizer and cutting in place of its own."""
    document = read_json(path)
    if document.get("format") != FORMAT:
        raise ReviewError(f"{path} is not a faam-review preset.")
    try:
        if document["version"] > FORMAT_VERSION:
            raise ReviewError(f"{path} was made by a newer faam-review. Update the program to use it.")
        return Pipeline.from_json(onto.to_json() | _ink_settings(document))
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise ReviewError(f"{path} is a damaged preset: {error}.") from error
