"""A page as it stands: its components, what people have said of them, and what the model says."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from faam_review.core.arrays import Array
from faam_review.core.box import Box
from faam_review.core.labels import Label, Source, Truth
from faam_review.core.marks import Mark, Prediction
from faam_review.core.pages import Page
from faam_review.core.pixels import Pixels
from faam_review.core.progress import Progress, silent
from faam_review.learning.svm.labels import label_components, written_in
from faam_review.project.review.analysing import analyse_page
from faam_review.project.store.project import Project
from faam_review.vision.components.strokes import nearest, stroke_at
from faam_review.vision.marks.grouping import confidence, group_marks
from faam_review.vision.pipeline import Analysis, Pipeline

GIANT = 14
"""Print that is longer than this many staff spaces is taken a stroke at a time."""


@dataclass(frozen=True, eq=False)
class Piece:
    """The ink that a click would label."""

    pixels: Pixels
    label: Label
    source: Source
    score: float | None

    @property
    def flipped(self) -> Label:
        return Label.PRINT if self.label is Label.HANDWRITING else Label.HANDWRITING


@dataclass(frozen=True, eq=False)
class Review:
    project: Project
    page: Page
    analysis: Analysis
    margins: Array
    sensitivity: float
    marks: list[Mark]
    """The handwritten ones."""
    others: list[Mark]
    truth: Truth

    @staticmethod
    def of(
        project: Project,
        page: Page,
        analysis: Analysis | None = None,
        progress: Progress = silent,
        pipeline: Pipeline | None = None,
    ) -> Review:
        pipeline = pipeline or project.settings.pipeline(page)
        analysis = analysis or analyse_page(project, page, pipeline, progress)
        margins = project.models.model(pipeline.family).margins(analysis.features)
        return Review(project, page, analysis, margins, 0, [], [], Truth()).refreshed()

    def refreshed(self) -> Review:
        """After an edit."""
        page, written = self.project.page(self.page.id), self.project.written
        marks = self.project.marks(page)
        return replace(
            self, page=page, sensitivity=self.project.settings.sensitivity, truth=self.project.truth(page, marks),
            marks=[m for m in marks if m.category in written], others=[m for m in marks if m.category not in written],
        )  # fmt: skip

    @cached_property
    def said(self) -> tuple[Array, Array]:
        """Each component's `Label` and `Source`, as far as people have said."""
        return label_components(self.analysis, self.truth)

    @cached_property
    def shifted(self) -> Array:
        return self.margins + self.sensitivity

    @cached_property
    def labels(self) -> Array:
        """Each component's `Label`, with the model's where people have not said."""
        guess = np.where(self.shifted > 0, Label.HANDWRITING, Label.PRINT)
        return np.where(self.said[0] == Label.UNKNOWN, guess, self.said[0])

    def grouped(self, chosen: Array) -> list[Prediction]:
        """Marks from the components that are `chosen` and that the user has not decided on."""
        free = np.flatnonzero(chosen & (self.said[1] != Source.CORRECTION))
        return group_marks(self.analysis, free, self.shifted, self.truth.corrected)

    @cached_property
    def predictions(self) -> list[Prediction]:
        return [] if self.page.status.is_finished else self.grouped(self.shifted > 0)

    @cached_property
    def predicted(self) -> Pixels:
        return Pixels.union(prediction.pixels for prediction in self.predictions)

    @cached_property
    def outside(self) -> Array:
        """For each component, whether the ground truth has no region on it."""
        components, truth = self.analysis.components, self.truth
        return np.asarray(components.overlap(truth.regions | truth.exact | truth.unsure) < 0.5 * components.area)

    @cached_property
    def open_predictions(self) -> list[Prediction]:
        """Those that would be new marks."""
        if not self.predictions or self.outside.all():
            return self.predictions
        return self.grouped((self.shifted > 0) & self.outside)

    def written_components(self, mark: Mark) -> Array:
        """The components that make up a mark."""
        components = self.analysis.components
        if not mark.is_rough:
            return np.flatnonzero(components.overlap(mark.region) >= 0.5 * components.area)
        inside = written_in(self.analysis, [mark.region])
        return np.asarray(inside[self.said[0][inside] == Label.HANDWRITING])

    def written_pixels(self, mark: Mark) -> Pixels:
        """A mark's mask; for a rough one, the handwriting inside it."""
        if mark.pixels is not None:
            return mark.pixels
        components, inside = self.analysis.components, self.written_components(mark)
        # A long stroke that mostly lies outside, such as one of several that cross, counts for its part inside.
        crossing = (components.overlap(mark.region) > 0) & components.cut_off & (self.shifted > 0)
        written = (
            components.pixels(inside) if len(inside) else components.pixels(np.flatnonzero(crossing)) & mark.region
        )
        return written - self.truth.corrected

    @cached_property
    def confirmed(self) -> Pixels:
        """The handwriting that people have marked."""
        return Pixels.union(map(self.written_pixels, self.marks))

    @cached_property
    def handwriting(self) -> Pixels:
        """That, and what the model predicts."""
        return self.confirmed | self.predicted

    @cached_property
    def hands(self) -> list[str]:
        return sorted({*(mark.hand for mark in self.marks), *self.analysis.hands.values()} - {""})

    def written_by(self, hands: Collection[str]) -> Pixels:
        if not hands:
            return Pixels()
        predicted = (prediction.pixels for prediction in self.predictions if prediction.hand in hands)
        return Pixels.union([*(self.written_pixels(mark) for mark in self.marks if mark.hand in hands), *predicted])

    @cached_property
    def decided(self) -> Pixels:
        return self.truth.corrected | self.truth.exact

    def piece_at(self, x: float, y: float, reach: float) -> Piece | None:
        """The ink nearest to a point, if any is within `reach` pixels. Hits are on pixels, not boxes."""
        components, space = self.analysis.components, self.analysis.space
        near = Pixels.of_box(Box(int(x), int(y), int(x) + 1, int(y) + 1).grown(reach))
        spot = nearest((components.runs & near) | (self.decided & near), x, y)
        if spot is None:
            return None
        hit = components.owner[components.runs.meet(spot)[0]]
        index = int(hit[0]) if len(hit) else None
        score = None if index is None else float(confidence(self.shifted[index]))
        whole = Pixels() if index is None else components.pixels([index])
        layers = [(label, Source.CORRECTION, pixels) for label, pixels in self.truth.corrections.items()]
        for label, source, pixels in [*layers, (Label.HANDWRITING, Source.TRUTH, self.truth.exact)]:
            if pixels & spot:
                window = Pixels.of_box(spot.box.grown(40 * space))
                ink = whole & pixels or next(part for part in (pixels & window).pieces() if part & spot)
                return Piece(ink, label, source, score)
        assert index is not None
        label, ink = Label(int(self.labels[index])), whole - self.decided
        if self.is_giant(index):
            ink = stroke_at(ink, spot, space, self.analysis.placement.angle)
        return Piece(ink, label, Source(int(self.said[1][index])), score)

    def is_giant(self, index: int) -> bool:
        box = self.analysis.components.box(index)
        return not self.analysis.components.cut_off[index] and max(box.width, box.height) > GIANT * self.analysis.space

    def ink_in(self, region: Pixels, label: Label) -> Pixels:
        """What a lasso takes: the components that lie mostly inside it.

        When it labels handwriting and holds any that the separator has cut off, it leaves the print side alone.
        """
        components = self.analysis.components
        inside = components.overlap(region) >= 0.6 * components.area
        if label is Label.HANDWRITING and (inside & components.cut_off).any():
            inside &= components.cut_off
        ink = components.pixels(np.flatnonzero(inside))
        return ink if label is Label.HANDWRITING else ink | (self.decided & region)
