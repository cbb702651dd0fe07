"""A page as it stands: its components, what people have said of them, and what the model says."""

from __future__ import annotations

from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, TypeVar, cast

import numpy as np

from faam_review.core.arrays import Array
from faam_review.core.labels import Label, Truth
from faam_review.core.marks import Mark, Origin, Prediction
from faam_review.core.pages import Page
from faam_review.core.pixels import Pixels
from faam_review.core.progress import Progress, silent
from faam_review.learning.svm.labels import covered, label_components, written_in
from faam_review.learning.svm.model import shifted
from faam_review.project.review.analysing import analyse_page
from faam_review.project.review.remainders import remainders
from faam_review.project.store.project import Project
from faam_review.vision.marks.grouping import predict
from faam_review.vision.marks.recognizer import Recognizer
from faam_review.vision.picking.reading_order import reading_order
from faam_review.vision.pipeline import Analysis, Pipeline

T = TypeVar("T")

REMEMBERED_PROPOSALS = 4096
"""More than a page has. An edit leaves nearly all predictions as they were."""
MOSTLY = 0.5
"""The share of a component that must lie in a mark for the component to belong to it."""


@lru_cache(REMEMBERED_PROPOSALS)
def proposal(prediction: Prediction) -> Mark:
    """A prediction as a mark that is not stored. Its id is below 0, and comes from its first pixel."""
    pixels = prediction.pixels
    return Mark.of(
        pixels, Origin.PREDICTED, score=prediction.score, hand=prediction.hand, id=-1 - int(pixels.starts[0])
    )


def is_predicted(mark: Mark) -> bool:
    """Whether it is a `proposal`."""
    return mark.id < 0


@dataclass(frozen=True, eq=False)
class Review:
    """A snapshot, which an edit does not change: take `refreshed` after one. Arrays have a value a component."""

    project: Project
    page: Page
    analysis: Analysis
    margins: Array
    """The model's, above 0 for handwriting."""
    recognizer: Recognizer
    sensitivity: float
    marks: list[Mark]
    """The handwritten ones."""
    others: list[Mark]
    """The marks of all other categories."""
    truth: Truth
    _unedited: dict[tuple[object, ...], dict[Hashable, Any]] = field(default_factory=dict, repr=False)
    """What `despite_edits` keeps, under all that it was made from. Later reviews of the page share it."""

    @staticmethod
    def of(
        project: Project,
        page: Page,
        analysis: Analysis | None = None,
        progress: Progress = silent,
        pipeline: Pipeline | None = None,
    ) -> Review:
        """Slow, unless `analysis` is given or is in the cache. `pipeline` stands in for the page's own."""
        pipeline = pipeline or project.settings.pipeline(page)
        analysis = analysis or analyse_page(project, page, pipeline, progress)
        model = project.models.model(pipeline.family)
        margins = model.margins(analysis.features)
        bare = Review(project, page, analysis, margins, model.recognizer, 0, marks=[], others=[], truth=Truth())
        return bare.refreshed()

    def refreshed(self) -> Review:
        """With the page's marks, corrections and status as they are now, and the same analysis and model."""
        project = self.project
        page = project.page(self.page.id)
        marks = project.marks(page)
        written = project.written
        return replace(
            self,
            page=page,
            sensitivity=project.settings.sensitivity,
            marks=[mark for mark in marks if mark.category in written],
            others=[mark for mark in marks if mark.category not in written],
            truth=project.truth(page, marks),
        )

    @cached_property
    def said(self) -> tuple[Array, Array]:
        """Each component's `Label` and `Source`, as far as people have said."""
        return label_components(self.analysis, self.truth)

    @property
    def given_labels(self) -> Array:
        return self.said[0]

    @property
    def sources(self) -> Array:
        return self.said[1]

    @cached_property
    def shifted(self) -> Array:
        return shifted(self.analysis, self.margins, self.sensitivity)

    @cached_property
    def labels(self) -> Array:
        """Each component's `Label`, with the model's where people have not said."""
        guess = np.where(self.shifted > 0, Label.HANDWRITING, Label.PRINT)
        return np.where(self.given_labels == Label.UNKNOWN, guess, self.given_labels)

    def despite_edits(self, name: Hashable, compute: Callable[[], T]) -> T:
        """The result of `compute`, which depends on the analysis and the model alone, and so outlasts an edit."""
        basis = (self.analysis, self.shifted.tobytes(), self.recognizer)
        if (known := self._unedited.get(basis)) is None:
            self._unedited.clear()
            known = self._unedited[basis] = {}
        if name not in known:
            known[name] = compute()
        return cast(T, known[name])

    def _unedited_predictions(self) -> list[Prediction]:
        """The model's marks as they would be if nobody had said anything of the page."""
        return self.despite_edits("predictions", lambda: predict(self.analysis, self.shifted, self.recognizer))

    def _predicted_among(self, chosen: Array) -> Pixels:
        return self.analysis.components.pixels(np.flatnonzero(chosen & (self.shifted > 0)))

    @cached_property
    def predictions(self) -> list[Prediction]:
        """The model's marks, also where the ground truth has one already. A finished page has none."""
        if self.page.status.is_finished:
            return []
        written = self.truth.corrections.get(Label.HANDWRITING, Pixels())
        corrected = self.truth.corrected
        decided = corrected | self._predicted_among(covered(self.analysis, corrected))
        return list(remainders(self._unedited_predictions(), written, decided, self.analysis.space))

    @cached_property
    def predicted(self) -> Pixels:
        return Pixels.union(prediction.pixels for prediction in self.predictions)

    @cached_property
    def outside(self) -> Array:
        """For each component, whether the ground truth has no region on it."""
        components = self.analysis.components
        regions = self.truth.regions | self.truth.exact | self.truth.unsure
        return np.asarray(components.overlap(regions) < MOSTLY * components.area)

    @cached_property
    def open_predictions(self) -> list[Prediction]:
        """Those that would be new marks."""
        if not self.predictions or self.outside.all():
            return self.predictions
        in_truth = self.truth.exact | self._predicted_among(~self.outside)
        return list(remainders(self.predictions, in_truth, Pixels(), self.analysis.space))

    @cached_property
    def proposed(self) -> list[Mark]:
        """The `proposal` of each of `open_predictions`."""
        return [proposal(prediction) for prediction in self.open_predictions]

    @cached_property
    def by_id(self) -> dict[int, Mark]:
        """All that can be selected."""
        return {mark.id: mark for mark in [*self.marks, *self.others, *self.proposed]}

    def in_reading_order(self, marks: Sequence[Mark]) -> list[Mark]:
        return [marks[index] for index in reading_order([mark.box for mark in marks], self.analysis)]

    def written_components(self, mark: Mark) -> Array:
        """The indices of the components that make up a mark."""
        components = self.analysis.components
        if not mark.is_rough:
            overlap = components.overlap(mark.region)
            mostly = overlap >= MOSTLY * components.area
            # The smaller part of a stroke that was cut has no component of its own, yet it has that one's colour.
            return np.flatnonzero(mostly if mostly.any() else overlap > 0)
        inside = written_in(self.analysis, [mark.region])
        return np.asarray(inside[self.given_labels[inside] == Label.HANDWRITING])

    def written_pixels(self, mark: Mark) -> Pixels:
        """A mark's mask; for a rough one, the handwriting inside it."""
        if mark.pixels is not None:
            return mark.pixels
        components = self.analysis.components
        inside = self.written_components(mark)
        if len(inside):
            written = components.pixels(inside)
        else:
            # A long stroke that mostly lies outside, such as one of several that cross, counts for its part inside.
            crossing = (components.overlap(mark.region) > 0) & components.cut_off & (self.shifted > 0)
            written = components.pixels(np.flatnonzero(crossing)) & mark.region
        return written - self.truth.corrected

    @cached_property
    def confirmed(self) -> Pixels:
        """The handwriting that people have marked."""
        return Pixels.union(map(self.written_pixels, self.marks))

    @cached_property
    def handwriting(self) -> Pixels:
        """The handwriting that people have marked or the model predicts."""
        return self.confirmed | self.predicted

    @cached_property
    def hands(self) -> list[str]:
        """Those that marks or the separator name on this page."""
        of_marks = {mark.hand for mark in self.marks}
        return sorted(of_marks.union(self.analysis.hands.values()) - {""})

    def written_by(self, hands: Collection[str]) -> Pixels:
        """The marked and predicted handwriting of some hands."""
        if not hands:
            return Pixels()
        marked = [self.written_pixels(mark) for mark in self.marks if mark.hand in hands]
        predicted = [prediction.pixels for prediction in self.predictions if prediction.hand in hands]
        return Pixels.union(marked + predicted)

    @cached_property
    def decided(self) -> Pixels:
        """The pixels that have a label of their own, whatever component they lie in."""
        return self.truth.corrected | self.truth.exact

    @cached_property
    def written_exactly(self) -> Pixels:
        """The masks of all stored marks."""
        return self.truth.exact | self.truth.corrections.get(Label.HANDWRITING, Pixels())
