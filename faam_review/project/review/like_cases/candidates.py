"""All on a page that could be a like case: its predictions, and the ink that could be a missed mark.

They do not depend on what the user has said, so they are worked out once for a page and a model, and then cached.
"""

from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from faam_review.core.arrays import Array, Mask
from faam_review.core.marks import Prediction
from faam_review.core.pages import Page
from faam_review.core.pixels import Pixels
from faam_review.project.review.analysing import analysis_key
from faam_review.project.review.findings import NEARLY, is_at_the_edge, unpredicted, untouched
from faam_review.project.review.like_cases.traits import Traits
from faam_review.project.review.page_review import Review
from faam_review.project.store.files.cache import Cache, Entry, digest
from faam_review.project.store.project import Project
from faam_review.vision.marks.grouping import group_marks
from faam_review.vision.marks.recognizer import SHIPPED

MOST_FAINT = 200
"""Components a page that look written but are judged to be print, the likeliest first. They are grouped into marks."""
SMALLEST_FAINT = 0.04
"""Square staff spaces. Less is grain."""
MOST_PREDICTED = 500
"""A page with more is grain or a picture, and describing all would take seconds."""
REMEMBERED_PAGES = 256
"""Those of a volume, which is searched after every fix."""


@dataclass(frozen=True, eq=False)
class Candidates:
    masks: list[str]
    """Encoded, since few are ever wanted."""
    hands: list[str]
    scores: Array
    is_predicted: Mask
    traits: Traits | None
    """None if there is no candidate."""

    def prediction(self, row: int) -> Prediction:
        return Prediction(Pixels.decode(self.masks[row]), float(self.scores[row]), self.hands[row])


def _maybe_missed(review: Review) -> list[Prediction]:
    analysis = review.analysis
    components = analysis.components
    looks_written = components.cut_off & (np.maximum(review.margins, review.shifted) > -NEARLY)
    is_no_grain = components.area >= SMALLEST_FAINT * analysis.space**2
    faint = np.flatnonzero(looks_written & is_no_grain & unpredicted(review))
    likeliest = faint[np.argsort(-review.shifted[faint], kind="stable")[:MOST_FAINT]]
    found = group_marks(analysis, likeliest, review.shifted, recognizer=review.recognizer)
    return [one for one in found if not is_at_the_edge(review, one.pixels)]


def _describe(review: Review) -> Entry:
    bare = untouched(review)
    is_cut = review.analysis.is_cut
    predictions = bare.predictions[:MOST_PREDICTED] if is_cut else []
    found = predictions + _maybe_missed(bare) if is_cut else []
    masks = [one.pixels for one in found]
    about = {"masks": [mask.encode() for mask in masks], "hands": [one.hand for one in found]}
    arrays = {
        "scores": np.array([one.score for one in found]),
        "is_predicted": np.arange(len(found)) < len(predictions),
        **(Traits.of(masks, review.analysis)._asdict() if masks else {}),
    }
    return Entry(about, arrays)


def _read(entry: Entry) -> Candidates:
    about, arrays = entry
    traits = Traits(*(arrays[name] for name in Traits._fields)) if about["masks"] else None
    return Candidates(about["masks"], about["hands"], arrays["scores"], arrays["is_predicted"], traits)


def candidates_key(project: Project, page: Page) -> str:
    pipeline = project.settings.pipeline(page)
    model = project.models.name(pipeline.family)
    return digest(
        "like cases", NEARLY, analysis_key(page.scan, pipeline), model, SHIPPED.key, project.settings.sensitivity
    )


@lru_cache(REMEMBERED_PAGES)
def _from_cache(cache: Cache, key: str) -> Candidates:
    """A miss raises `KeyError`, and so is not remembered."""
    if entry := cache.get(key):
        return _read(entry)
    raise KeyError(key)


def known_candidates(project: Project, key: str) -> Candidates | None:
    """If the page with this `candidates_key` has been looked through."""
    with suppress(KeyError):
        return _from_cache(project.cache, key)
    return None


def look_through(review: Review, key: str) -> Candidates:
    """`key` must have been taken before the review was made, since the model may change meanwhile."""
    entry = _describe(review)
    review.project.cache.put(key, *entry)
    return _read(entry)
