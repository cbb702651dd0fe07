"""Hand a pipeline's methods what they need from disk: an unmarked copy, painted examples, adapted weights."""

import threading
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from faam_review.core.errors import ReviewError
from faam_review.core.pages import ScanFile
from faam_review.core.progress import Progress
from faam_review.formats.models.bundles import read_bundle
from faam_review.formats.scans import find_scans, read_scan
from faam_review.learning.pixel_classifier import fit_pixels
from faam_review.learning.pixel_examples import TILE, PixelExamples
from faam_review.vision.binarizers.cnn import Cnn
from faam_review.vision.page.scan import Scan
from faam_review.vision.pipeline import Pipeline
from faam_review.vision.separators.alignment import Keypoints
from faam_review.vision.separators.compare import Combined, Compare
from faam_review.vision.separators.pixels import ByPixels, Judge

EXAMPLES_FORMAT = "faam-review examples"
EXAMPLES_VERSION = 1
SEARCH_SHARE = 0.7
"""Of a comparison's progress: the part that goes to finding the page in the unmarked copy."""

_FITTING = threading.Lock()
"""Pages that are analysed at once need the same forest, which only the first should fit."""


def _placed(scan: ScanFile) -> Scan:
    return Pipeline().place(Scan(read_scan(scan)))


@lru_cache(1000)
def _keypoints(scan: ScanFile, changed: int) -> Keypoints:
    """`changed` is the file's time, so that a replaced file is read again."""
    return Keypoints.of(_placed(scan))


@dataclass(frozen=True)
class CleanCopy:
    """The file or folder with an unmarked copy of the edition."""

    path: Path

    def _pages(self) -> list[ScanFile]:
        pages, problems = find_scans([self.path])
        if not pages:
            raise ReviewError(problems[0] if problems else f"There are no scans in {self.path}.")
        return pages

    def keypoints(self, progress: Progress) -> Iterator[Keypoints]:
        pages = self._pages()
        for done, page in enumerate(pages):
            progress(SEARCH_SHARE * done / len(pages), "Looking through the unmarked copy")
            yield _keypoints(page, page.path.stat().st_mtime_ns)

    def scan(self, index: int) -> Scan:
        return _placed(self._pages()[index])


@lru_cache(2)
def _fitted(file: Path, settings: ByPixels) -> Judge:
    about, arrays = read_bundle(file)
    if about.get("format") != EXAMPLES_FORMAT or about.get("version") != EXAMPLES_VERSION:
        raise ReviewError(f"{file} is not a file of examples that this faam-review can read.")
    no_tiles = {"tiles": np.zeros((0, TILE, TILE, 3), np.uint8), "labels": np.zeros((0, TILE, TILE), np.uint8)}
    arrays = no_tiles | arrays
    examples = PixelExamples(*(arrays.get(field.name, np.zeros(0)) for field in fields(PixelExamples)))
    if not examples.is_sound:
        raise ReviewError(f"{file} is damaged. Learn from your marks again.")
    return fit_pixels(examples, settings)


@dataclass(frozen=True)
class Examples:
    """A project stores the examples and not the forest, so that no version of a library can outdate it."""

    file: Path
    settings: ByPixels

    def __call__(self) -> Judge:
        with _FITTING:
            return _fitted(self.file, self.settings)


def with_files(pipeline: Pipeline, models: Path | None) -> Pipeline:
    """The pipeline, ready to run. `models` is the project's folder of them."""
    binarizer = pipeline.binarizer
    separator = pipeline.separator
    if isinstance(binarizer, Cnn):
        binarizer = replace(binarizer, folder=models)
    if isinstance(separator, Compare | Combined) and separator.copy:
        separator = replace(separator, copies=CleanCopy(Path(separator.copy)))
    if isinstance(separator, ByPixels) and separator.examples and models:
        file = models / Path(separator.examples).name
        # Rejoining comes after the forest, so one forest serves with and without it.
        fitted_by = replace(separator, rejoin=True, judge=None)
        separator = replace(separator, judge=Examples(file, fitted_by))
    return replace(pipeline, binarizer=binarizer, separator=separator)
