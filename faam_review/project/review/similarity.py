"""The shapes of a project's marks: for "Find similar", grouping, and suggested kinds."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path

import numpy as np

from faam_review.core.arrays import Array
from faam_review.core.marks import Mark
from faam_review.core.pages import Page
from faam_review.core.pixels import Pixels
from faam_review.core.progress import Progress, silent
from faam_review.learning.symbols import likeness
from faam_review.learning.symbols.backbone import Backbone
from faam_review.learning.symbols.descriptors import LIGHT, build, light_descriptors
from faam_review.learning.symbols.glyphs import SIDE, glyph, portrait
from faam_review.project.batch.pages import for_pages
from faam_review.project.review.analysing import analysis_key
from faam_review.project.review.page_review import Review
from faam_review.project.store.files.cache import digest
from faam_review.project.store.project import Project
from faam_review.project.store.search import kinds_by_mark

DESCRIBER = "shapes by"
"""The project's setting: `LIGHT`, a transformer's name, or the folder of a model that `symbols` saved."""
LOOSE_SHARE = 0.7
"""The share of a component that must lie in a box for it to stand in for the box's handwriting."""
MID_COLOUR = 128
"""One pixel of this is averaged into each mark's colour, so that a mark without ink has one too."""

Suggestion = tuple[str, float]
"""A kind, and the confidence in it from 0 to 1."""


@dataclass(frozen=True, eq=False)
class Describer:
    """A way to turn pictures of marks into vectors."""

    key: str
    """For the cache."""
    describe: Callable[[Array, Progress], Array] | None = None
    """Beside the light descriptor, which always counts."""
    classify: Callable[[Array], tuple[list[str], Array]] | None = None
    """From the vectors of `describe`: a kind for each, and the confidence in it."""


@lru_cache(2)
def describer(name: str) -> Describer:
    """For a value of the setting `DESCRIBER`."""
    if name == LIGHT:
        return Describer(name)
    if not Path(name).is_dir():
        return Describer(name, Backbone(name, SIDE).describe)
    from faam_review.formats.models.symbol_models import read_classifier

    model = read_classifier(Path(name))

    def classify(descriptors: Array) -> tuple[list[str], Array]:
        shares = model.shares(descriptors.astype(np.float32))
        return [model.classes[at] for at in shares.argmax(axis=1)], shares.max(axis=1)

    return Describer(hashlib.sha256(model.head.tobytes()).hexdigest(), model.describe, classify)


@dataclass(frozen=True, eq=False)
class Shapes:
    """A project's handwritten marks as points, which lie close where the marks look alike."""

    ids: Array
    points: Array
    """(marks, dimensions), in the order of `ids`."""
    ready_made: dict[int, Suggestion]
    """A trained model's own kinds."""
    keys: list[str]
    """Of the pages. While they stay the same, so does all of this."""

    @cached_property
    def near(self) -> Array:
        """For each row, those of its nearest neighbours."""
        return likeness.neighbours(self.points)

    def rows(self, mark_ids: list[int]) -> Array:
        return np.flatnonzero(np.isin(self.ids, mark_ids))

    def similar(self, chosen: list[int], among: list[int]) -> list[int]:
        """The ids of `among`, those that are most like the `chosen` first."""
        rows = self.rows(chosen)
        if not len(rows):
            return among
        ranked = self.ids[likeness.by_likeness(self.points, rows)]
        return list(ranked[np.isin(ranked, among)].tolist())

    def grouped(self, among: list[int]) -> dict[int, int]:
        """Each mark's group, from 1, in the order to show them."""
        rows = self.rows(among)
        order, groups = likeness.groups(self.points[rows])
        ids = self.ids[rows[order]]
        return dict(zip(ids.tolist(), (groups + 1).tolist(), strict=True))

    def suggestions(self, project: Project) -> dict[int, Suggestion]:
        """For the marks without a kind. They are never stored, so none can pass for the user's own word.

        Of the kind learnt from the named marks and a trained model's own, the surer one is suggested.
        """
        kinds = kinds_by_mark(project)
        named = self.rows(list(kinds))
        found = dict(self.ready_made)
        if len(named):
            given = [kinds[mark_id] for mark_id in self.ids[named].tolist()]
            learnt, confidences = likeness.suggest(self.points, self.near, named, given)
            for mark_id, kind, confidence in zip(self.ids.tolist(), learnt, confidences.tolist(), strict=True):
                if mark_id not in found or confidence > found[mark_id][1]:
                    found[mark_id] = kind, confidence
        return {mark_id: suggestion for mark_id, suggestion in found.items() if mark_id not in kinds}


def own_pixels(review: Review, mark: Mark) -> Pixels:
    """Without the print behind them. In a box where the separator saw nothing, the loose ink has to do."""
    if written := review.written_pixels(mark):
        return written
    components = review.analysis.components
    is_loose = components.overlap(mark.region) >= LOOSE_SHARE * components.area
    return components.pixels(np.flatnonzero(is_loose))


def _key(project: Project, page: Page, how: Describer) -> str:
    """Not made from the page's stamp, which changes also when a mark is only named."""
    pipeline = project.settings.pipeline(page)
    marks = project.written_marks(page)
    outlines = [(mark.id, mark.bounds, mark.rings, mark.pixels and mark.pixels.encode()) for mark in marks]
    judged_by = None
    if any(mark.is_rough for mark in marks):  # The ink of a rough mark depends on the corrections and the model.
        corrections = [(label, pixels.encode()) for _, label, pixels in project.corrections(page)]
        judged_by = corrections, project.models.name(pipeline.family), project.settings.sensitivity
    return digest("shapes", analysis_key(page.scan, pipeline), outlines, judged_by, how.key)


def _mean_colour(review: Review, pixels: Pixels) -> Array:
    weights = review.analysis.components.overlap(pixels)
    return (weights @ review.analysis.colours + MID_COLOUR) / (weights.sum() + 1)


def _describe_marks(review: Review, how: Describer, progress: Progress) -> dict[str, Array]:
    """Arrays with a row for each of the page's handwritten marks."""
    space = review.analysis.space
    masks = [own_pixels(review, mark) for mark in review.marks]
    glyphs = np.array([glyph(mask, space) for mask in masks], np.uint8)
    if how.describe is None:
        deep = np.zeros((len(glyphs), 0))
    elif how.classify:  # A model from `symbols` knows strokes of one width.
        deep = how.describe(glyphs, progress)
    else:
        portraits = np.array([portrait(mask, space) for mask in masks], np.uint8)
        deep = how.describe(portraits, progress)
    return {
        "ids": np.array([mark.id for mark in review.marks], int),
        "light": light_descriptors(glyphs).astype(np.float16),
        "deep": deep.astype(np.float16),
        "builds": build(glyphs),
        "sizes": np.array([(mark.box.width, mark.box.height) for mark in review.marks]).reshape(-1, 2) / space,
        "colours": np.array([_mean_colour(review, mask) for mask in masks]).reshape(-1, 3),
    }


def _joined(parts: list[dict[str, Array]], how: Describer, keys: list[str]) -> Shapes:
    arrays = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    ready_made = {}
    if how.classify:
        kinds, confidences = how.classify(arrays["deep"])
        for mark_id, kind, confidence in zip(arrays["ids"].tolist(), kinds, confidences, strict=True):
            ready_made[mark_id] = kind, confidence
    descriptors = [arrays["light"], arrays["deep"]] if how.describe else [arrays["light"]]
    points = likeness.positions(descriptors, arrays["builds"], arrays["sizes"], arrays["colours"])
    return Shapes(arrays["ids"], points, ready_made, keys)


def shapes(project: Project, name: str = LIGHT, progress: Progress = silent, earlier: Shapes | None = None) -> Shapes:
    """By the describer of this name. `earlier` is given back if it still holds, as when marks have only been named."""
    how = describer(name)
    pages = [page for page in project.pages() if page.marks]
    keys = {page.id: _key(project, page, how) for page in pages}
    if earlier and earlier.keys == list(keys.values()):
        return earlier

    def of_page(page: Page, report: Progress) -> dict[str, Array]:
        if entry := project.cache.get(keys[page.id]):
            return entry.arrays
        arrays = _describe_marks(Review.of(project, page, progress=report), how, report)
        project.cache.put(keys[page.id], {}, arrays)
        return arrays

    found, _ = for_pages(pages, of_page, progress)
    if not found:
        return Shapes(np.zeros(0, int), np.zeros((0, 1)), {}, [])
    return _joined([arrays for _, arrays in found], how, [keys[page.id] for page, _ in found])
