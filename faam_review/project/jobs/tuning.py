"""Find the binarizer and settings that fit the user's examples of ink and paper on one page."""

from collections.abc import Sequence
from dataclasses import dataclass

from faam_review.core.marks import Mark
from faam_review.core.pixels import Pixels
from faam_review.core.progress import Progress
from faam_review.vision.binarizers import BINARIZERS
from faam_review.vision.binarizers.base import Binarizer
from faam_review.vision.binarizers.tuning import bare_paper, tune
from faam_review.vision.page.scan import Scan
from faam_review.vision.pipeline import Pipeline


@dataclass(frozen=True)
class Tuned:
    best: Binarizer
    """The pipeline's very own, if nothing fits better."""
    fit: float
    """From 0 to 1."""
    fit_before: float


def tune_by_example(
    scan: Scan, pipeline: Pipeline, marks: Sequence[Mark], ink: list[Pixels], paper: list[Pixels], progress: Progress
) -> Tuned:
    """Without examples of `ink`, the boxes of `marks` stand in. Without any of `paper`, the page's bare parts do."""
    placed = pipeline.place(scan)
    ink = ink or [mark.reshaped(mark.box).region for mark in marks]
    paper = paper or bare_paper(placed)
    candidates = [pipeline.binarizer]
    for kind in BINARIZERS.values():
        candidates += kind.candidates()
    ranked = tune(placed, ink, paper, candidates, progress)
    best, fit = ranked[0]
    fit_before = next(score for binarizer, score in ranked if binarizer is pipeline.binarizer)
    return Tuned(best, fit, fit_before)
