"""One pipeline behind the window and the command line: scan, ink, cut, components, features."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from faam_review.core.arrays import Array, Image, Mask
from faam_review.core.box import Box
from faam_review.core.pixels import Pixels
from faam_review.core.placement import AS_SCANNED, Overrules, Placement
from faam_review.core.progress import Progress, silent
from faam_review.core.settings import restore, stored
from faam_review.vision.binarizers import BINARIZERS
from faam_review.vision.binarizers.base import Binarizer
from faam_review.vision.binarizers.clahe import Clahe, ThesisClahe
from faam_review.vision.components.connected import Components
from faam_review.vision.components.cutting import Cutting, find_components
from faam_review.vision.features.context import CONTEXT, context_features
from faam_review.vision.features.sampling import SAMPLE
from faam_review.vision.features.thesis import THESIS_FEATURES, thesis_features
from faam_review.vision.page.placing import placed
from faam_review.vision.page.scan import Scan
from faam_review.vision.separators import SEPARATORS
from faam_review.vision.separators.base import Separator, Uncut
from faam_review.vision.separators.network import Network

FEATURES = THESIS_FEATURES + CONTEXT.names
FAMILY_OF = {name: name for name in SEPARATORS} | {Network.name: "default", Uncut.name: "thesis"}
"""The family of models for each separator's name."""
FAMILIES = tuple(FAMILY_OF.values())
PRINT_DARKNESS = 200
"""Grey levels below white at which a tone of 1 is shown."""


def feature_names(family: str) -> tuple[str, ...]:
    """Uncut ink has only the thesis's features."""
    return THESIS_FEATURES if family == "thesis" else FEATURES


@dataclass(frozen=True)
class Pipeline:
    """All the settings that lead from a scan to its components."""

    binarizer: Binarizer = field(default_factory=Clahe)
    separator: Separator = field(default_factory=Network)
    cutting: Cutting = field(default_factory=Cutting)
    overrules: Overrules = field(default_factory=Overrules)
    """Stored apart from the rest: they describe a scan, and not how its ink is to be found."""

    def place(self, scan: Scan) -> Scan:
        """The scan that the binarizer and the separator are to see."""
        return placed(scan, self.overrules)

    @property
    def family(self) -> str:
        """Which of a project's models judges these components. Each separator has its own."""
        return FAMILY_OF[self.separator.name]

    def to_json(self) -> dict[str, Any]:
        return {
            "binarizer": {"name": self.binarizer.name, **stored(self.binarizer)},
            "separator": {"name": self.separator.name, **stored(self.separator)},
            "cutting": stored(self.cutting),
        }

    @staticmethod
    def from_json(parts: dict[str, Any]) -> Pipeline:
        return Pipeline(
            restore(BINARIZERS[parts["binarizer"]["name"]], parts["binarizer"]),
            restore(SEPARATORS[parts["separator"]["name"]], parts["separator"]),
            restore(Cutting, parts["cutting"]),
        )


PRESETS = {
    "default": Pipeline(),
    "thesis": Pipeline(ThesisClahe(), Uncut(), Cutting(speck=0.0, faint=0, speck_pixels=10), AS_SCANNED),
}


@dataclass(frozen=True, eq=False)
class Analysis:
    """All that is known of a page before any label or model."""

    box: Box
    space: float
    """The staff space in pixels."""
    components: Components
    features: Array
    """float32, one row a component: the first 40 of `FEATURES` for uncut ink, else all."""
    hands: Mapping[int, str] = field(default_factory=dict)
    """Who wrote a component, where the separator can tell."""
    placement: Placement = field(default_factory=Placement)

    @property
    def is_cut(self) -> bool:
        return bool(self.features.shape[1] > len(THESIS_FEATURES))

    @cached_property
    def excluded(self) -> Mask:
        """For each component, whether most of it lies in an area that the user has left out."""
        inside = self.components.overlap(self.placement.excluded_pixels(self.box))
        return np.asarray(2 * inside > self.components.area)

    @property
    def colours(self) -> Array:
        """Each component's mean BGR; for cut ink, as on white paper."""
        if not self.is_cut:
            return np.column_stack([self.feature(f"{name}_mean") for name in "bgr"])
        return np.clip(255 - PRINT_DARKNESS * self.darkness(), 0, 255)

    def darkness(self, components: Array | slice = slice(None)) -> Array:
        """(n, 3): how much blue, green and red light these components of cut ink take, where print takes about 1."""
        tone, blueness, redness = (self.feature(name)[components] for name in ("tone", "blueness", "redness"))
        return np.column_stack([tone - blueness, tone, tone - redness])

    def feature(self, name: str) -> Array:
        """The column of that name: one value for each component."""
        return self.features[:, FEATURES.index(name)]


def analyse_with(scan: Scan, pipeline: Pipeline, likelihood: Image | None, progress: Progress = silent) -> Analysis:
    """The pipeline after the separator, whose `likelihood` is worth keeping between changes of settings.

    `scan` is as `Pipeline.place` gives it.
    """
    progress(0, "Finding the ink")
    return analyse_ink(scan, pipeline, pipeline.binarizer.pixels(scan), likelihood, progress)


def analyse_ink(scan: Scan, pipeline: Pipeline, ink: Pixels, likelihood: Image | None, progress: Progress) -> Analysis:
    """The pipeline after the binarizer too."""
    progress(0, "Finding the ink")
    components = find_components(scan, ink, likelihood, pipeline.cutting, pipeline.separator)
    features = _features(scan, components, likelihood, progress).astype(np.float32)
    analysis = Analysis(scan.box, scan.space, components, features, placement=pipeline.overrules.over(scan.placement))
    return replace(analysis, hands=_hands(analysis, pipeline.separator))


def _features(scan: Scan, components: Components, likelihood: Image | None, progress: Progress) -> Array:
    if likelihood is None:
        return thesis_features(scan, components, None, progress)
    thesis = thesis_features(scan, components, SAMPLE, progress)
    return np.c_[thesis, context_features(scan, components, likelihood, thesis)]


def _hands(analysis: Analysis, separator: Separator) -> dict[int, str]:
    written = np.flatnonzero(analysis.components.cut_off)
    hands = separator.hands_of(analysis.colours[written])
    return {component: hand for component, hand in zip(written.tolist(), hands, strict=True) if hand}


def analyse(scan: Scan, pipeline: Pipeline, progress: Progress = silent) -> Analysis:
    """The whole pipeline, on a scan as it was read."""
    scan = pipeline.place(scan)
    likelihood = pipeline.separator(scan, progress)
    return analyse_with(scan, pipeline, likelihood, progress)
