"""Fit the models that a project starts from."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from faam_review.core.labels import Truth
from faam_review.core.pixels import Pixels
from faam_review.core.progress import Progress, stretch
from faam_review.formats.models.svm import SHIPPED, write_model
from faam_review.learning.networks.prints import STORED_SPACE, Print
from faam_review.learning.simulator.chance import pick
from faam_review.learning.simulator.hand import PenStrokes
from faam_review.learning.simulator.music_on_a_page import written_on
from faam_review.learning.simulator.page import simulate
from faam_review.learning.svm.model import Model
from faam_review.learning.svm.samples import Samples, page_samples
from faam_review.learning.svm.starters import real_stage, simulated_stage
from faam_review.learning.svm.thesis import fit_thesis
from faam_review.project.batch.pages import for_pages
from faam_review.project.jobs.training import Recipe
from faam_review.project.review.analysing import content_key
from faam_review.project.store.project import Project
from faam_review.vision.page.scan import Scan
from faam_review.vision.pipeline import Analysis

STRIP = (1000, 1700)
"""The height and width in pixels of the part of a print that is written on: a few systems."""
MARKS = (2, 10, 30, 50)
LOOK_ALIKES = (0, 10, 25)
"""How many a strip may get."""
RIM = 2
"""Pixels by which a binarizer's stroke may be wider than the simulator's mask."""


def simulated_samples(
    prints: Sequence[Print],
    strokes: PenStrokes | None,
    pages: int,
    analyse: Callable[[Scan], Analysis],
    progress: Progress,
) -> Samples:
    """With `strokes`, half of the marks are where a musician would write them."""
    parts = []
    height, width = STRIP
    for seed in range(pages):
        progress(seed / pages, "Simulating pages")
        rng = np.random.default_rng((1, seed))
        source = pick(rng, prints)
        top = rng.integers(max(len(source.image) - height, 1))
        printed = source.image[top : top + height, :width]
        marks = pick(rng, MARKS)
        written = written_on(rng, strokes, printed, STORED_SPACE, marks // 2) if strokes else []
        page = simulate(
            rng,
            printed,
            STORED_SPACE,
            marks=max(marks - len(written), 0),
            written=written,
            furniture=pick(rng, LOOK_ALIKES),
            bitonal=source.bitonal,
        )
        truth = Truth(exact=Pixels.of_mask(page.handwriting).grown(RIM), complete=True)
        parts.append(page_samples(analyse(Scan(page.image)), truth))
    return Samples.joined(parts)


def build_starters(project: Project, simulated: Samples, out: Path, progress: Progress) -> None:
    """`project` has the real, labelled pages."""
    pages = [page for page in project.pages() if page.is_complete]
    seen = {"seen": [content_key(page.scan) for page in pages]}
    for done, (family, file) in enumerate(SHIPPED.items()):
        recipe = Recipe.of(project, family)
        found, _ = for_pages(pages, recipe.samples, stretch(progress, done / len(SHIPPED), (done + 1) / len(SHIPPED)))
        samples = Samples.joined([part for _, part in found])
        model = fit_thesis(samples, recipe.svm) if recipe.fixed else real_stage(simulated_stage(simulated), samples)
        write_model(out / file, Model(family, model.stages, seen))
