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


@dataclass(frozen=True, eq=False)
class Describer:
    key: str
    describe: Callable[[Array, Progress], Array] | None = None
    """Beside the light descriptor, which always counts."""
    classify: Callable[[Array], tuple[list[str], Array]] | None = None


@lru_cache(2)
def describer(name: str) -> Describer:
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
    ids: Array
    points: Array
    ready_made: dict[int, tuple[str, float]]
    """A trained model's own kinds."""
    keys: list[str]
    """Of the pages. While they stay the same, so does all of this."""

    @cached_property
    def near(self) -> Array:
        return likeness.neighbours(self.points)

    def rows(self, mark_ids: list[int]) -> Array:
        return np.flatnonzero(np.isin(self.ids, mark_ids))

    def similar(self, chosen: list[int], among: list[int]) -> list[int]:
        if not len(rows := self.rows(chosen)):
            return among
        ranked = self.ids[likeness.by_likeness(self.points, rows)]
        return list(ranked[np.isin(ranked, among)].tolist())

    def grouped(self, among: list[int]) -> dict[int, int]:
        """Each mark's group, from 1, in the order to show them."""
        order, group = likeness.groups(self.points[rows := self.rows(among)])
        return dict(zip(self.ids[rows[order]].tolist(), (group + 1).tolist(), strict=True))

    def suggestions(self, project: Project) -> dict[int, tuple[str, float]]:
        """For the marks without a kind. They are never stored, so none can pass for the user's own word.

        Of the kind learnt from the named marks and a trained model's own, the surer one is suggested.
        """
        kinds = kinds_by_mark(project)
        found, named = dict(self.ready_made), self.rows(list(kinds))
        if len(named):
            names, confidence = likeness.suggest(
                self.points, self.near, named, [kinds[i] for i in self.ids[named].tolist()]
            )
            for mark_id, name, share in zip(self.ids.tolist(), names, confidence.tolist(), strict=True):
                if mark_id not in found or share > found[mark_id][1]:
                    found[mark_id] = name, share
        return {mark_id: suggestion for mark_id, suggestion in found.items() if mark_id not in kinds}


def own_pixels(review: Review, mark: Mark) -> Pixels:
    """Without the print behind them. In a box where the separator saw nothing, the loose ink has to do."""
    return review.written_pixels(mark) or review.analysis.components.pixels(
        np.flatnonzero(review.analysis.components.overlap(mark.region) >= 0.7 * review.analysis.components.area)
    )


def _key(project: Project, page: Page, how: Describer) -> str:
    written = project.written
    pipeline = project.settings.pipeline(page)
    marks = [mark for mark in project.marks(page) if mark.category in written]
    outlines = [(mark.id, mark.bounds, mark.rings, mark.pixels and mark.pixels.encode()) for mark in marks]
    judged_by = None
    if any(mark.is_rough for mark in marks):  # The ink of a rough mark depends on the corrections and the model.
        corrections = [(label, pixels.encode()) for _, label, pixels in project.corrections(page)]
        judged_by = corrections, project.models.name(pipeline.family), project.settings.sensitivity
    return digest("shapes", analysis_key(page.scan, pipeline), outlines, judged_by, how.key)


def _of_page(project: Project, page: Page, how: Describer, key: str, progress: Progress) -> dict[str, Array]:
    if entry := project.cache.get(key):
        return entry[1]
    review = Review.of(project, page, None, progress)
    analysis, pixels = review.analysis, [own_pixels(review, mark) for mark in review.marks]
    glyphs = np.array([glyph(own, analysis.space) for own in pixels], np.uint8)
    deep = np.zeros((len(glyphs), 0))
    if how.describe:  # A model from `symbols` knows strokes of one width.
        pictures = glyphs if how.classify else np.array([portrait(own, analysis.space) for own in pixels], np.uint8)
        deep = how.describe(pictures, progress)
    held = [analysis.components.overlap(own) for own in pixels]
    colours = analysis.colours
    arrays = {
        "ids": np.array([mark.id for mark in review.marks], int),
        "light": light_descriptors(glyphs).astype(np.float16),
        "deep": deep.astype(np.float16),
        "builds": build(glyphs),
        "sizes": np.array([(mark.box.width, mark.box.height) for mark in review.marks]).reshape(-1, 2) / analysis.space,
        "colours": np.array([(part @ colours + 128) / (part.sum() + 1) for part in held]).reshape(-1, 3),
    }
    project.cache.put(key, {}, arrays)
    return arrays


def shapes(project: Project, name: str = LIGHT, progress: Progress = silent, earlier: Shapes | None = None) -> Shapes:
    """`earlier` is given back if it still holds, as it does when marks have only been named."""
    how, pages = describer(name), [page for page in project.pages() if page.marks]
    keys = {page.id: _key(project, page, how) for page in pages}
    if earlier and earlier.keys == list(keys.values()):
        return earlier
    found = for_pages(pages, lambda page, p: _of_page(project, page, how, keys[page.id], p), progress)[0]
    if not found:
        return Shapes(np.zeros(0, int), np.zeros((0, 1)), {}, [])
    ids, light, deep, *traits = (
        np.concatenate([part[name] for _, part in found])
        for name in ("ids", "light", "deep", "builds", "sizes", "colours")
    )
    ready_made = dict(zip(ids.tolist(), zip(*how.classify(deep), strict=True), strict=True)) if how.classify else {}
    points = likeness.positions([light, deep] if how.describe else [light], *traits)
    return Shapes(ids, points, ready_made, [keys[page.id] for page, _ in found])
