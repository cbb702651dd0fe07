"""The shapes of a project's marks: for "Find similar", grouping, and suggested kinds."""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import accumulate, pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from faam_review.core.arrays import Array
from faam_review.core.marks import Mark
from faam_review.core.pages import Page
from faam_review.core.pixels import Pixels
from faam_review.core.progress import Progress, silent
from faam_review.learning.symbols import likeness
from faam_review.learning.symbols.backbone import Backbone
from faam_review.learning.symbols.descriptors import LIGHT
from faam_review.learning.symbols.glyphs import SIDE, glyph, portrait
from faam_review.learning.symbols.looks import Looks, looks_of
from faam_review.learning.symbols.naming import Namer, Suggestion
from faam_review.project.batch.pages import for_pages
from faam_review.project.review.analysing import analysis_key
from faam_review.project.review.page_review import Review
from faam_review.project.store.files.cache import digest
from faam_review.project.store.project import Project
from faam_review.project.store.search import all_settings, kinds_by_mark
from faam_review.project.store.settings import FAAM_KINDS
from faam_review.vision.marks.recognizer import KINDS, SHIPPED

DESCRIBER = "shapes by"
"""The project's setting: `LIGHT`, a transformer's name, or the folder of a model that `symbols` saved."""
LOOSE_SHARE = 0.7
"""The share of a component that must lie in a box for it to stand in for the box's handwriting."""
MOST_UNASKED = 6
"""Pages that are analysed for their kinds' sake though nobody asked. Each takes seconds, and a project has hundreds."""


@dataclass(frozen=True, eq=False)
class Describer:
    """A way to turn pictures of marks into vectors."""

    key: str
    """For the cache."""
    describe: Callable[[Array, Progress], Array] | None = None
    """Beside the light descriptor, which always counts."""
    classify: Callable[[Array], Array] | None = None
    """From the vectors of `describe`, the shares of `classes`. They take the place of the recognizer's."""
    classes: Sequence[str] = KINDS


@lru_cache(2)
def describer(name: str) -> Describer:
    """For a value of the setting `DESCRIBER`."""
    if name == LIGHT:
        return Describer(name)
    if not Path(name).is_dir():
        return Describer(name, Backbone(name, SIDE).describe)
    from faam_review.formats.models.symbol_models import read_classifier

    model = read_classifier(Path(name))
    key = hashlib.sha256(model.head.tobytes()).hexdigest()
    return Describer(key, model.describe, model.shares, model.classes)


class _Part(NamedTuple):
    """One page's share of some `Shapes`."""

    stamp: int
    key: str
    rows: slice


@dataclass(frozen=True, eq=False)
class Shapes:
    """Handwritten marks, and what they look like. Each array has a row a mark."""

    ids: Array
    looks: Looks
    deep: Array
    """The vectors of `Describer.describe`. They have no length if it has none."""
    classes: Sequence[str]
    """The columns of `looks.shares`."""
    parts: dict[int, _Part] = field(default_factory=dict)
    """By page id."""
    basis: object = None
    """All that the parts depend on, but for their pages' own labels."""

    def __getitem__(self, rows: slice) -> "Shapes":
        return Shapes(self.ids[rows], self.looks[rows], self.deep[rows], self.classes)

    @cached_property
    def points(self) -> Array:
        """They lie close where the marks look alike."""
        looks = self.looks
        descriptors = [looks.light, self.deep] if len(looks) else []
        return likeness.positions(descriptors, likeness.traits(looks.builds, looks.sizes, looks.colours))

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
        """For the marks without a kind. They are never stored, so none can pass for the user's own word."""
        kinds = kinds_by_mark(project, self.ids.tolist())
        is_named = np.isin(self.ids, list(kinds))
        given = [kinds[mark_id] for mark_id in self.ids[is_named].tolist()]
        namer = Namer.taught(self.looks[is_named], given, FAAM_KINDS, self.classes)
        pairs = zip(self.ids[~is_named].tolist(), namer.suggest(self.looks[~is_named]), strict=True)
        return {mark_id: suggestion for mark_id, suggestion in pairs if suggestion}


def own_pixels(review: Review, mark: Mark) -> Pixels:
    """Without the print behind them. In a box where the separator saw nothing, the loose ink has to do."""
    if written := review.written_pixels(mark):
        return written
    components = review.analysis.components
    is_loose = components.overlap(mark.region) >= LOOSE_SHARE * components.area
    return components.pixels(np.flatnonzero(is_loose))


def _own_masks(review: Review, marks: Sequence[Mark], progress: Progress) -> Iterator[Pixels]:
    """One at a time, so that the work on a page of thousands can be cancelled."""
    for done, mark in enumerate(marks):
        progress(done / len(marks), "Looking at the marks")
        yield own_pixels(review, mark)


def looks_of_marks(review: Review, marks: Sequence[Mark], progress: Progress) -> Looks:
    """A box tells a mark's size better than its ink, of which only a part may have been found."""
    looks = looks_of(_own_masks(review, marks, progress), review.analysis)
    sizes = np.array([(mark.box.width, mark.box.height) for mark in marks]).reshape(-1, 2)
    return replace(looks, sizes=sizes / review.analysis.space)


def _key(project: Project, page: Page, how: Describer) -> str:
    """Not made from the page's stamp, which changes also when a mark is only named."""
    pipeline = project.settings.pipeline(page)
    marks = project.written_marks(page)
    outlines = [(mark.id, mark.bounds, mark.rings, mark.pixels and mark.pixels.encode()) for mark in marks]
    judged_by = None
    if any(mark.is_rough for mark in marks):  # The ink of a rough mark depends on the corrections and the model.
        corrections = [(label, pixels.encode()) for _, label, pixels in project.corrections(page)]
        judged_by = corrections, project.models.name(pipeline.family), project.settings.sensitivity
    return digest("looks of marks", analysis_key(page.scan, pipeline), outlines, judged_by, how.key, SHIPPED.key)


def _describe_marks(review: Review, how: Describer, progress: Progress) -> dict[str, Array]:
    """Arrays with a row for each of the page's handwritten marks."""
    looks = looks_of_marks(review, review.marks, progress)
    deep = np.zeros((len(looks), 0))
    if how.describe:
        draw = glyph if how.classify else portrait  # A model from `symbols` knows strokes of one width.
        pictures = [draw(mask, review.analysis.space) for mask in _own_masks(review, review.marks, progress)]
        deep = how.describe(np.array(pictures, np.uint8), progress)
    if how.classify:
        looks = replace(looks, shares=how.classify(deep.astype(np.float32)) * looks.has_ink[:, None])
    return looks.arrays | {"ids": np.array([mark.id for mark in review.marks], int), "deep": deep.astype(np.float16)}


def describe_page(project: Project, page: Page, name: str = LIGHT, progress: Progress = silent) -> Shapes:
    """By the describer of this name, and through the cache."""
    how = describer(name)
    return _described(project, page, how, _key(project, page, how), progress)


def _described(project: Project, page: Page, how: Describer, key: str, progress: Progress) -> Shapes:
    if entry := project.cache.get(key):
        arrays = entry.arrays
    else:
        arrays = _describe_marks(Review.of(project, page, progress=progress), how, progress)
        project.cache.put(key, {}, arrays)
    ids = arrays.pop("ids")
    deep = arrays.pop("deep")
    return Shapes(ids, Looks(**arrays), deep, how.classes)


def within_reach(pages: Sequence[Page]) -> list[Page]:
    """Those that have been analysed, and the first few that have not."""
    waiting = [page.id for page in pages if not page.checked]
    too_many = set(waiting[MOST_UNASKED:])
    return [page for page in pages if page.id not in too_many]


def _joined(parts: Sequence[Shapes]) -> Shapes:
    if not parts:
        return Shapes(np.zeros(0, int), Looks.joined([]), np.zeros((0, 0)), KINDS)
    return Shapes(
        ids=np.concatenate([part.ids for part in parts]),
        looks=Looks.joined([part.looks for part in parts]),
        deep=np.concatenate([part.deep for part in parts]),
        classes=parts[0].classes,
    )


def shapes(
    project: Project,
    pages: Sequence[Page],
    name: str = LIGHT,
    progress: Progress = silent,
    earlier: Shapes | None = None,
) -> Shapes:
    """Of pages that have marks. Only those are read that have been edited since `earlier`.

    A page whose scan is gone is left out. If no shape has changed, as when marks were only named, none is copied.
    """
    how = describer(name)
    basis = how.key, project.written, all_settings(project)
    if earlier is None or earlier.basis != basis:
        earlier = replace(_joined([]), basis=basis)
    known = earlier.parts

    def read(page: Page, report: Progress) -> tuple[str, Shapes | None]:
        key = _key(project, page, how)
        is_as_before = page.id in known and known[page.id].key == key
        return key, None if is_as_before else _described(project, page, how, key, report)

    keys = {page.id: known[page.id].key for page in pages if page.id in known and known[page.id].stamp == page.stamp}
    found, _ = for_pages([page for page in pages if page.id not in keys], read, progress)
    keys |= {page.id: key for page, (key, _) in found}
    fresh = {page.id: part for page, (_, part) in found if part}
    pages = [page for page in pages if page.id in keys]
    if not fresh and list(known) == [page.id for page in pages]:
        known.update({page.id: known[page.id]._replace(stamp=page.stamp) for page, _ in found})
        return earlier

    of_pages = [fresh.get(page.id) or earlier[known[page.id].rows] for page in pages]
    edges = pairwise(accumulate((len(part.ids) for part in of_pages), initial=0))
    parts = {page.id: _Part(page.stamp, keys[page.id], slice(*rows)) for page, rows in zip(pages, edges, strict=True)}
    return replace(_joined(of_pages), parts=parts, basis=basis)
