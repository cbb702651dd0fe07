"""Rebuild the separator, its scout, the starter and the recognizer from one recipe. A stopped run resumes."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, partial
from itertools import islice
from pathlib import Path

import numpy as np

from faam_review.core.errors import ReviewError
from faam_review.core.pages import ScanFile
from faam_review.core.progress import silent
from faam_review.formats.files.guard import check_outputs
from faam_review.formats.files.writing import write_bytes
from faam_review.formats.models.pen_strokes import read_pen_strokes
from faam_review.formats.models.svm import SHIPPED, write_model
from faam_review.learning.networks.prints import Print, gather
from faam_review.learning.networks.recognizer.lessons import Lessons, lessons
from faam_review.learning.networks.recognizer.network import averaged
from faam_review.learning.networks.recognizer.real_ink import RealInk
from faam_review.learning.networks.recognizer.training import train_recognizer
from faam_review.learning.networks.separator.eight_bits import in_eight_bits
from faam_review.learning.networks.separator.marked_pages import MarkedPage
from faam_review.learning.networks.separator.scout import train_scout
from faam_review.learning.networks.separator.tiles import Material, tiles
from faam_review.learning.networks.separator.training import train_separator
from faam_review.learning.networks.separator.trimming import Trimmed
from faam_review.learning.networks.unet import WIDTHS, exported, load
from faam_review.learning.simulator.found_ink import FoundInk, found_ink
from faam_review.learning.svm.model import Model
from faam_review.learning.svm.samples import Samples, page_samples
from faam_review.learning.svm.starters import real_stage, simulated_stage
from faam_review.project.jobs.rebuilding.real_pages import RealPage, analyse_by, marked_pages, pages_without_marks
from faam_review.project.jobs.rebuilding.recipe import WeightsRecipe
from faam_review.project.jobs.rebuilding.scans import images_of, scans_without
from faam_review.project.jobs.rebuilding.starters import simulated_samples
from faam_review.project.review.analysing import content_key
from faam_review.vision.marks.recognizer import Recognizer

Report = Callable[[str], None]
Rounds = Iterable[tuple[bytes, bytes]]
"""After each round of training, the weights and a checkpoint."""

SENSITIVITIES = (0.0, 0.4, 0.8)
"""Margins. The recognizer meets each real page with the ink that each of these lets through."""
HEAD_START = 0.6
"""Margin that ink in a true box gets on top, as if the user had clicked the plainest misses."""
RANGING_TILES = 48
"""From which the separator's values are ranged for rounding. More would only stretch the range to rarer values."""


def checkpoint_of(weights: Path) -> Path:
    return weights.with_suffix(".checkpoint")


def train_into(weights: Path, train: Callable[[bytes | None], Rounds]) -> None:
    """Keep the weights and a checkpoint after each round. `train` gets the checkpoint that is there, if one is."""
    checkpoint = checkpoint_of(weights)
    check_outputs(weights, checkpoint)
    for network, state in train(checkpoint.read_bytes() if checkpoint.exists() else None):
        write_bytes(weights, network)
        write_bytes(checkpoint, state)


class Rebuild:
    def __init__(self, recipe: WeightsRecipe, data: Path, out: Path, report: Report) -> None:
        self.recipe = recipe
        self.data = data
        self.out = out
        self.report = report
        self.strokes = read_pen_strokes(data / recipe.sources.strokes)
        stages = recipe.separator
        if not stages or stages[0].real_marks:
            raise ReviewError("The recipe needs a first stage of the separator without real marks, to find them with.")
        self.stages = [out / "stages" / f"separator-{number}.onnx" for number in range(1, len(stages) + 1)]
        simulated_only = next((at for at, stage in enumerate(stages) if stage.real_marks), len(stages))
        self.naive_separator = self.stages[simulated_only - 1]
        """The last that has seen no real mark, and so errs on the real pages as the final one will on a user's."""

    def _scans(self, folders: Sequence[str]) -> list[ScanFile]:
        return scans_without([self.data / folder for folder in folders], self.recipe.sources.test)

    def _is_unfamiliar(self, scan: ScanFile) -> bool:
        return scan.name.startswith(tuple(self.recipe.sources.unfamiliar))

    @cached_property
    def prints(self) -> list[Print]:
        familiar = [scan for scan in self._scans(self.recipe.sources.prints) if not self._is_unfamiliar(scan)]
        return gather(images_of(familiar), self.recipe.sizes.engraved_pages, seed=0)

    def _marked(self, separator: Path) -> list[RealPage]:
        sources = self.recipe.sources
        return marked_pages(separator, self._scans(sources.marked), self.data / sources.truth)

    @cached_property
    def marked(self) -> list[RealPage]:
        return self._marked(self.naive_separator)

    def _unfamiliar(self, separator: Path) -> list[RealPage]:
        scans = [scan for scan in self._scans(self.recipe.sources.prints) if self._is_unfamiliar(scan)]
        return pages_without_marks(separator, scans, are_clean=True)

    def _simulated_starter(self, separator: Path) -> Model:
        analyse = partial(analyse_by, separator)
        pages = self.recipe.sizes.starter_pages
        return simulated_stage(simulated_samples(self.prints, self.strokes, pages, analyse, silent))

    @cached_property
    def naive_starter(self) -> Model:
        return self._simulated_starter(self.naive_separator)

    def _real_material(self, separator: Path) -> Material:
        """With pixel truth from `separator`, so that each stage learns from more of the real marks than the last."""
        marked = self._marked(separator)
        pages = [MarkedPage.with_boxes(page.scan, page.analysis, page.truth, page.marks) for page in marked]
        unlabelled = self._scans(self.recipe.sources.unlabelled)
        for page in pages_without_marks(separator, unlabelled, are_clean=False):
            margins = self.naive_starter.margins(page.analysis.features)
            pages.append(MarkedPage.self_labelled(page.scan, page.analysis, margins))
        return Material(self.prints, pages, self.strokes)

    def separator(self) -> None:
        start = None
        simulated = Material(self.prints, (), self.strokes)
        for number, (stage, weights) in enumerate(zip(self.recipe.separator, self.stages, strict=True), 1):
            self.report(f"The separator, stage {number} of {len(self.stages)}")
            material = self._real_material(start) if start and stage.real_marks else simulated
            train = partial(train_separator, material, stage.steps, stage.seed, start, rate=stage.rate)
            train_into(weights, partial(train, report=self.report))
            start = weights
        write_bytes(self.out / "separator.onnx", self.stages[-1].read_bytes())
        self._write_rounded(exported(Trimmed(load(self.stages[-1], WIDTHS))), "separator-8bit.onnx", material)
        self.report("The scout")
        scout = self.out / "stages" / "scout.onnx"
        train_into(scout, partial(train_scout, material, self.recipe.sizes.scout_steps, 0, report=self.report))
        self._write_rounded(scout.read_bytes(), "scout-8bit.onnx", material)

    def _write_rounded(self, weights: bytes, name: str, material: Material) -> None:
        typical = islice(tiles(np.random.default_rng(0), material, hard=()), RANGING_TILES)
        write_bytes(self.out / name, in_eight_bits(weights, (tile[:3] for tile in typical)))

    def starter(self) -> None:
        self.report("The starter")
        separator = self.stages[-1]
        pages = self.marked + self._unfamiliar(separator)
        real = Samples.joined([page_samples(page.analysis, page.truth) for page in pages])
        model = real_stage(self._simulated_starter(separator), real)
        sources = self.recipe.sources
        seen = [content_key(scan) for scan in self._scans([*sources.prints, *sources.marked, *sources.unlabelled])]
        write_model(self.out / SHIPPED["default"], Model("default", model.stages, {"seen": seen}))

    def _real_ink(self, page: RealPage) -> Iterable[RealInk]:
        components = page.analysis.components
        is_boxed = 2 * components.overlap(page.truth.regions) >= components.area
        margins = self.naive_starter.margins(page.analysis.features) + HEAD_START * is_boxed
        for sensitivity in SENSITIVITIES:
            chosen = np.flatnonzero(components.cut_off & (margins + sensitivity > 0))
            ink = RealInk.of(page.analysis, chosen, page.marks, page.truth.unsure)
            if len(ink.places):
                yield ink

    @cached_property
    def _real_inks(self) -> list[RealInk]:
        pages = self.marked + self._unfamiliar(self.naive_separator)
        return [ink for page in pages for ink in self._real_ink(page)]

    def _recognizer_stage(self, weights: Path, steps: int, seed: int, start: Path | None = None) -> None:
        """The network in `start` is trained on, and joins the strokes of its own lessons."""
        sizes = self.recipe.sizes
        rng = np.random.default_rng(seed)
        pupil = Recognizer(start) if start else None

        def taught_by(inks: Iterable[FoundInk]) -> Lessons:
            return Lessons.joined([part for ink in inks for part in lessons(rng, ink, pupil)])

        simulated = taught_by(found_ink(rng, self.strokes) for _ in range(sizes.lesson_pages))
        distorted = (ink.distorted(rng) for ink in self._real_inks for _ in range(sizes.distortions))
        real = taught_by(distorted) if self._real_inks else None
        train_into(weights, partial(train_recognizer, simulated, real, steps, seed, report=self.report, start=start))

    def recognizer(self) -> None:
        sizes = self.recipe.sizes
        self.report("The recognizer")
        first = last = self.out / "stages" / "recognizer.onnx"
        self._recognizer_stage(first, sizes.recognizer_steps, seed=0)
        if sizes.practice_steps:
            self.report("The recognizer, on its own mistakes")
            last = first.with_stem("recognizer-2")
            self._recognizer_stage(last, sizes.practice_steps, seed=1, start=first)
        write_bytes(self.out / "recognizer.onnx", averaged(first, last))
