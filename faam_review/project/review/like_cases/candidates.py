"""All on a page that could be a like case: its predictions, and the ink that could be a missed mark.

They do not depend on what the user has said, so they are worked out once for a page and a model, and then cached.
"""

from dataclasses import dataclass

import numpy as np

from faam_review.core.arrays import Array, Mask
from faam_review.core.marks import Prediction
from faam_review.core.pages import Page
from faam_review.core.pixels import Pixels
from faam_review.project.review.analysing import analysis_key
from faam_review.project.review.findings import is_at_the_edge, unpredicted, untouched
from faam_review.project.review.like_cases.traits import Traits
from faam_review.project.review.page_review import Review
from faam_review.project.store.files.cache import Entry, digest
from faam_review.project.store.project import Project
from faam_review.vision.marks.grouping import SMALLEST, group_marks
from faam_review.vision.marks.recognizer import SHIPPED

MOST_FAINT = 200
"""Components a page that look written but are judged to be print, the likeliest first. They are grouped into marks."""
SMALLEST_FAINT = 0.04
"""Square staff spaces. Less is grain."""
MOST_LOOSE = 60
"""Components a page that look printed but stand alone, as a sign in black ink does. Each counts as a mark."""
LONGEST_LOOSE = 5
"""Staff spaces. What is longer hangs on a staff or is a slur."""
MOST_PREDICTED = 500
"""A page with more is grain or a picture, and describing all would take seconds."""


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


def _likeliest(review: Review, among: Mask, most: int) -> Array:
    indices = np.flatnonzero(among & unpredicted(review))
    return indices[np.argsort(-review.shifted[indices], kind="stable")[:most]]


def _maybe_missed(review: Review) -> list[Prediction]:
    analysis = review.analysis
    components = analysis.components
    is_faint = components.cut_off & (components.area >= SMALLEST_FAINT * analysis.space**2)
    faint = _likeliest(review, is_faint, MOST_FAINT)
    found = group_marks(analysis, faint, review.shifted, recognizer=review.recognizer)
    lengths = components.sides(angle=0).max(axis=1) / analysis.space
    is_loose = ~components.cut_off & (lengths >= SMALLEST) & (lengths <= LONGEST_LOOSE)
    for component in _likeliest(review, is_loose, MOST_LOOSE):
        found += group_marks(analysis, np.array([component]), review.shifted, recognizer=None)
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
    return digest("candidates", analysis_key(page.scan, pipeline), model, SHIPPED.key, project.settings.sensitivity)


def known_candidates(project: Project, key: str) -> Candidates | None:
    """If the page with this `candidates_key` has been looked through."""
    entry = project.cache.get(key)
    return _read(entry) if entry else None


def look_through(review: Review, key: str) -> Candidates:
    """`key` must have been taken before the review was made, since the model may change meanwhile."""
    entry = _describe(review)
    review.project.cache.put(key, *entry)
    return _read(entry)
