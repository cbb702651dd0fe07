"""Find the marks on scans, with or without a project, in a run that can be resumed."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from faam_review.core.box import Box
from faam_review.core.errors import ReviewError
from faam_review.core.marks import Mark, Origin, Prediction
from faam_review.core.pages import Page, ScanFile, Size
from faam_review.core.pixels import Pixels
from faam_review.core.placement import Overrules
from faam_review.core.progress import Progress, silent, stretch
from faam_review.core.systems import PageSystems
from faam_review.formats.annotations.coco import coco_document
from faam_review.formats.annotations.coco.places import place_entry, systems_entry
from faam_review.formats.annotations.ground_truth import GroundTruth, LabelledPage
from faam_review.formats.files.authorship import is_signed
from faam_review.formats.files.guard import SCAN, check_outputs, identity, protecting
from faam_review.formats.files.writing import whole_folder, write_json
from faam_review.formats.models.svm import starter
from faam_review.formats.scans import read_scan, survey_scans, write_image
from faam_review.learning.svm.model import Model
from faam_review.learning.symbols.naming import Namer
from faam_review.project.batch.pages import each_page
from faam_review.project.jobs.detect_journal import Journal
from faam_review.project.jobs.exporting.curated import provenance
from faam_review.project.jobs.exporting.naming import distinct_names, file_stems
from faam_review.project.jobs.importing.adding_scans import absolute
from faam_review.project.jobs.pixel_training import learn_examples
from faam_review.project.review.analysing import analysis_key
from faam_review.project.review.suggesting import project_namer
from faam_review.project.store.files.cache import digest
from faam_review.project.store.files.holdings import CLEAN_COPY, pictures_in
from faam_review.project.store.files.method_files import with_files
from faam_review.project.store.project import Project
from faam_review.project.store.records.model_history import starter_name
from faam_review.vision.page.scan import Scan
from faam_review.vision.pipeline import PRESETS, Pipeline, analyse_with
from faam_review.vision.separators import SEPARATORS
from faam_review.vision.separators.compare import Combined, Compare
from faam_review.vision.separators.pixels import ByPixels
from faam_review.vision.systems.finding import find_systems


class Found(NamedTuple):
    """What is on one page."""

    predictions: list[Prediction]
    systems: PageSystems


@dataclass(frozen=True)
class Detection:
    """The work on one page. It is sent as it is to the workers of a cluster."""

    scan: ScanFile
    pipeline: Pipeline
    model: Model
    model_name: str
    sensitivity: float = 0.0
    namer: Namer | None = None
    """Gives the marks the kinds of the project's user."""

    @property
    def name(self) -> str:
        return str(self.scan.full_name)

    @property
    def width(self) -> int:
        return self.scan.width

    @property
    def height(self) -> int:
        return self.scan.height

    def key(self) -> str:
        """The same for as long as `run` would give the same marks."""
        model = self.model
        weights = hashlib.sha256(model.stages[-1].weights.tobytes())
        if model.habits:
            weights.update(model.habits.slopes.tobytes())
        if self.namer:
            weights.update(self.namer.key.encode())
        return digest(
            analysis_key(self.scan, self.pipeline), weights.hexdigest(), model.recognizer.key, self.sensitivity
        )

    def run(self, progress: Progress = silent) -> Found:
        scan = self.pipeline.place(Scan(read_scan(self.scan)))
        likelihood = self.pipeline.separator(scan, progress)
        systems = find_systems(scan, likelihood)
        analysis = analyse_with(scan, self.pipeline, likelihood, progress)
        del scan, likelihood  # They are most of a page's memory.
        predictions = self.model.predict(analysis, self.sensitivity)
        return Found(self.namer.rename(predictions, analysis) if self.namer else predictions, systems)


@dataclass
class Detected:
    """What a run has to tell."""

    model: str
    pages: int = 0
    marks: int = 0
    resumed: int = 0
    """Pages that an interrupted run had finished."""
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """On the harmless files that were not read."""


class _ProjectPages:
    """Tells which page of a project a scan is, by whatever path it is reached."""

    def __init__(self, pages: Sequence[Page]) -> None:
        self._pages = pages
        self._by_path = {page.scan.key: page for page in pages}

    @staticmethod
    def _file_key(scan: ScanFile) -> tuple[object, str, int | None]:
        return identity(scan.path), scan.member, scan.frame

    @cached_property
    def _by_file(self) -> dict[object, Page]:
        """Made only when a path is unknown, since it asks the disk about every page."""
        return {self._file_key(page.scan): page for page in self._pages}

    def find(self, scan: ScanFile) -> Page | None:
        """The path goes first, since a project may hold one file under two names, each with its settings."""
        return self._by_path.get(scan.key) or self._by_file.get(self._file_key(scan))


def _has_only_a_thesis_model(project: Project) -> bool:
    usual_family = project.settings.pipeline().family
    return project.models.active("thesis") is not None and not project.models.records(usual_family)


class _Planner:
    """Chooses each scan's pipeline and model, from the project's settings and those given for this run."""

    def __init__(
        self,
        project: Project | None,
        is_thesis: bool,
        separator: str | None,
        clean_copy: Path | None,
        overrules: Overrules,
    ) -> None:
        self._project = project
        self._is_thesis = is_thesis
        self._separator = separator
        self._clean_copy = clean_copy
        self._overrules = {name: value for name, value in vars(overrules).items() if value is not None}
        pages = project.pages() if project else []
        self._pages = _ProjectPages(pages)
        self._marked_volumes = {page.volume for page in pages if page.marks}
        self._examples: dict[str | None, str] = {}

    def _examples_for(self, page: Page | None) -> str:
        """The name of a file of examples: from the page's volume if that has marks, and else from all."""
        if self._project is None:
            return ""
        volume = page.volume if page and page.volume in self._marked_volumes else None
        if volume not in self._examples:
            self._examples[volume] = learn_examples(self._project, volume)
        return self._examples[volume]

    def _pipeline(self, page: Page | None) -> Pipeline:
        project = self._project
        pipeline = project.settings.pipeline(page) if project else Pipeline()
        if self._is_thesis:
            pipeline = PRESETS["thesis"]
        separator = pipeline.separator
        if self._separator and self._separator != separator.name:
            separator = SEPARATORS[self._separator]()
        if isinstance(separator, Compare | Combined) and self._clean_copy:
            separator = replace(separator, copy=str(absolute(self._clean_copy)))
        if isinstance(separator, ByPixels) and not separator.examples:
            separator = replace(separator, examples=self._examples_for(page))
        overrules = replace(pipeline.overrules, **self._overrules)
        pipeline = replace(pipeline, separator=separator, overrules=overrules)
        return with_files(pipeline, project.models.folder if project else None)

    def detection(self, scan: ScanFile) -> Detection:
        scan = replace(scan, path=absolute(scan.path))
        pipeline = self._pipeline(self._pages.find(scan))
        family = pipeline.family
        project = self._project
        if project is None:
            return Detection(scan, pipeline, starter(family), starter_name(family))
        sensitivity = 0 if self._is_thesis else project.settings.sensitivity
        return Detection(scan, pipeline, project.models.model(family), project.models.name(family), sensitivity)


def plan(
    scans: Sequence[ScanFile],
    project: Project | None,
    preset: str | None = None,
    separator: str | None = None,
    clean_copy: Path | None = None,
    overrules: Overrules | None = None,
) -> list[Detection]:
    """A page of the project has its own settings, and any other those for all pages. `overrules` go before both."""
    if project and not preset and not separator and _has_only_a_thesis_model(project):
        preset = "thesis"  # After `train --preset thesis`, a plain `detect` means that model.
    planner = _Planner(project, preset == "thesis", separator, clean_copy, overrules or Overrules())
    return [planner.detection(scan) for scan in scans]


def _page_names(scans: Sequence[ScanFile]) -> list[str]:
    return distinct_names([str(absolute(scan.full_name)) for scan in scans])


def _mask_names(scans: Sequence[ScanFile]) -> list[str]:
    return [f"{stem}.png" for stem in file_stems(_page_names(scans))]


def _earlier_masks(scans: Sequence[ScanFile], paths: Sequence[Path], masks: Path) -> set[Path]:
    """Those of the files found under `paths` that an earlier run wrote to `masks`. They are no scans."""
    folder = identity(masks)
    files = {scan.path for scan in scans} - set(paths)
    ours = {file for file in files if identity(file.parent) == folder and is_signed(file)}
    if folder not in map(identity, paths):
        return ours
    # Among the scans themselves, a picture of ours may be a binarized page. A mask is named after another scan.
    names = set(_mask_names([scan for scan in scans if scan.path not in ours]))
    return {file for file in ours if file.name in names}


def _write_masks(folder: Path, pages: dict[str, LabelledPage]) -> None:
    with whole_folder(folder) as scratch:
        for name, page in pages.items():
            assert page.size
            written = Pixels.union(mark.region for mark in page.marks)
            mask = written.mask(Box(0, 0, *page.size))
            write_image(scratch / name, mask.view(np.uint8) * np.uint8(255))


def _find(
    planned: Sequence[Detection],
    journal: Journal,
    result: Detected,
    progress: Progress,
    jobs: int | None,
    scheduler: str | None,
) -> list[dict[str, Any] | None]:
    """Each page's entry in the journal, or None where it failed."""
    keys = {detection.name: detection.key() for detection in planned}
    entries = journal.finished()
    waiting = [detection for detection in planned if keys[detection.name] not in entries]
    result.resumed = len(planned) - len(waiting)
    with threadpool_limits(1, "blas"):  # The pages keep every core busy, and its idle threads would spin on them.
        for detection, found in each_page(waiting, Detection.run, progress, jobs, scheduler):
            if isinstance(found, ReviewError):
                result.problems.append(str(found))
            else:
                key = keys[detection.name]
                entries[key] = _entry_of(found)
                journal.add(key, entries[key])
    return [entries.get(keys[detection.name]) for detection in planned]


def _entry_of(found: Found) -> dict[str, Any]:
    """As the journal holds a page."""
    marks = [[one.pixels.encode(), one.score, one.hand, one.kind] for one in found.predictions]
    return {"marks": marks, "systems": found.systems.to_json()}


def _page_of(entry: dict[str, Any], name: str, size: Size) -> LabelledPage:
    systems = PageSystems.from_json(entry["systems"])
    marks = [
        Mark.of(Pixels.decode(text), Origin.PREDICTED, score=score, hand=hand, kind=kind)
        for text, score, hand, kind in entry["marks"]
    ]
    placed = [replace(mark, raw={"place": place_entry(systems.place(mark.box))}) for mark in marks]
    return LabelledPage(name, size, placed, raw={"systems": systems_entry(systems)})


def _by_mask_name(scans: Sequence[ScanFile], found: list[dict[str, Any] | None]) -> dict[str, LabelledPage]:
    """The pages that did not fail."""
    pages = {}
    for scan, name, mask_name, entry in zip(scans, _page_names(scans), _mask_names(scans), found, strict=True):
        if entry is not None:
            pages[mask_name] = _page_of(entry, name, scan.size)
    return pages


def detect(
    paths: Sequence[Path],
    out: Path,
    *,
    project: Project | None = None,
    preset: str | None = None,
    separator: str | None = None,
    clean_copy: Path | None = None,
    overrules: Overrules | None = None,
    masks: Path | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Detected:
    """Write COCO to `out`. Until then, finished pages are kept beside it, and a second run takes up from there."""
    survey = survey_scans(paths)
    earlier_masks = _earlier_masks(survey.pages, paths, masks) if masks else set()
    scans = [scan for scan in survey.pages if scan.path not in earlier_masks]
    if not scans:
        why = survey.problems or [f"There are no scans in {', '.join(map(str, paths))}."]
        raise ReviewError("\n".join([*why, *survey.notes()]))
    journal = Journal(out)
    mask_files = [masks / name for name in _mask_names(scans)] if masks else []
    pictures = {file for path in paths for file in pictures_in(path)}  # Also those that cannot be read.
    inputs = (pictures | {scan.path for scan in scans}) - earlier_masks
    clean_copies = pictures_in(clean_copy) if clean_copy else []
    with protecting(inputs, SCAN), protecting(clean_copies, CLEAN_COPY):
        check_outputs(out, journal.path, *mask_files)
        planned = plan(scans, project, preset, separator, clean_copy, overrules)
        if project and any(detection.pipeline.family != "thesis" for detection in planned):
            namer = project_namer(project, stretch(progress, 0, 0, "Learning your kinds"))
            planned = [replace(detection, namer=namer) for detection in planned]
        result = Detected(planned[0].model_name, problems=survey.problems, notes=survey.notes([out, journal.path]))
        found = _find(planned, journal, result, progress, jobs, scheduler)
        pages = _by_mask_name(scans, found)
        if not pages:
            raise ReviewError("\n".join(result.problems))
        if masks:
            _write_masks(masks, pages)
        write_json(out, coco_document(GroundTruth(list(pages.values())), provenance(result.model)))
    journal.remove()
    result.pages = len(pages)
    result.marks = sum(len(page.marks) for page in pages.values())
    return result
