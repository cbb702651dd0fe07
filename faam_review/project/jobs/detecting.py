"""Find the marks on scans, with or without a project, in a run that can be resumed."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from faam_review.core.box import Box
from faam_review.core.errors import ReviewError
from faam_review.core.marks import Mark, Origin, Prediction
from faam_review.core.pages import ScanFile
from faam_review.core.pixels import Pixels
from faam_review.core.placement import Overrules
from faam_review.core.progress import Progress, silent
from faam_review.formats.annotations.coco import coco_document
from faam_review.formats.annotations.ground_truth import GroundTruth, LabelledPage
from faam_review.formats.files.authorship import is_signed
from faam_review.formats.files.guard import SCAN, check_outputs, identity, protecting
from faam_review.formats.files.writing import whole_folder, write_json
from faam_review.formats.models.svm import starter
from faam_review.formats.scans import read_scan, survey_scans, write_image
from faam_review.learning.svm.model import Model
from faam_review.project.batch.pages import each_page
from faam_review.project.jobs.detect_journal import Journal
from faam_review.project.jobs.exporting.curated import distinct_names, file_stems, provenance
from faam_review.project.jobs.importing.adding_scans import absolute
from faam_review.project.jobs.pixel_training import learn_examples
from faam_review.project.review.analysing import analysis_key
from faam_review.project.store.files.cache import digest
from faam_review.project.store.files.holdings import CLEAN_COPY, pictures_in
from faam_review.project.store.files.method_files import with_files
from faam_review.project.store.project import Project
from faam_review.vision.marks.grouping import predict
from faam_review.vision.page.scan import Scan
from faam_review.vision.pipeline import PRESETS, Pipeline, analyse
from faam_review.vision.separators import SEPARATORS
from faam_review.vision.separators.compare import Combined, Compare
from faam_review.vision.separators.pixels import ByPixels


@dataclass(frozen=True)
class Detection:
    """The work on one page. It is sent as it is to the workers of a cluster."""

    scan: ScanFile
    pipeline: Pipeline
    model: Model
    model_name: str
    sensitivity: float = 0.0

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
        weights = hashlib.sha256(self.model.stages[-1].weights.tobytes()).hexdigest()
        return digest(analysis_key(self.scan, self.pipeline), weights, self.sensitivity)

    def run(self, progress: Progress = silent) -> list[Prediction]:
        analysis = analyse(Scan(read_scan(self.scan)), self.pipeline, progress)
        return predict(analysis, self.model.margins(analysis.features) + self.sensitivity)


@dataclass
class Detected:
    model: str
    pages: int = 0
    marks: int = 0
    resumed: int = 0
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """On the harmless files that were not read."""


def plan(
    scans: Sequence[ScanFile],
    project: Project | None,
    preset: str | None = None,
    separator: str | None = None,
    clean_copy: Path | None = None,
    overrules: Overrules | None = None,
) -> list[Detection]:
    """A page of the project has its own settings, and any other those for all pages. `overrules` go before both."""
    said = {name: value for name, value in vars(overrules or Overrules()).items() if value is not None}
    own = {page.scan.key: page for page in project.pages()} if project else {}
    if project and not preset and not separator and project.models.active("thesis"):
        # `train --preset thesis` and then a plain `detect` means that model, if the project has no other.
        preset = None if project.models.records(project.settings.pipeline().family) else "thesis"
    labelled = {page.volume for page in own.values() if page.marks}
    planned, examples = [], cache(lambda volume: learn_examples(project, volume) if project else "")
    for scan in scans:
        scan = replace(scan, path=absolute(scan.path))
        page = own.get(scan.key)
        pipeline = project.settings.pipeline(page) if project else Pipeline()
        pipeline = PRESETS[preset] if preset == "thesis" else pipeline
        pipeline = replace(pipeline, overrules=replace(pipeline.overrules, **said))
        if separator and separator != pipeline.separator.name:
            pipeline = replace(pipeline, separator=SEPARATORS[separator]())
        method = pipeline.separator
        if isinstance(method, Compare | Combined) and clean_copy:
            method = replace(method, copy=str(absolute(clean_copy)))
        if isinstance(method, ByPixels) and not method.examples:
            method = replace(method, examples=examples(page.volume if page and page.volume in labelled else None))
        pipeline = with_files(replace(pipeline, separator=method), project.models.folder if project else None)
        family = pipeline.family
        if project:
            sensitivity = 0 if preset == "thesis" else project.settings.sensitivity
            planned.append(
                Detection(scan, pipeline, project.models.model(family), project.models.name(family), sensitivity)
            )
        else:
            planned.append(Detection(scan, pipeline, starter(family), f"starter ({family})"))
    return planned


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
            written = Pixels.union(mark.region for mark in page.marks).mask(Box(0, 0, *page.size))
            write_image(scratch / name, written.view(np.uint8) * np.uint8(255))


def _find(
    planned: Sequence[Detection],
    journal: Journal,
    result: Detected,
    progress: Progress,
    jobs: int | None,
    scheduler: str | None,
) -> list[list[Mark] | None]:
    """Each page's marks, or None where it failed."""
    keys = {one.name: one.key() for one in planned}
    done = journal.finished()
    waiting = [one for one in planned if keys[one.name] not in done]
    result.resumed = len(planned) - len(waiting)
    for one, found in each_page(waiting, Detection.run, progress, jobs, scheduler):
        if isinstance(found, ReviewError):
            result.problems.append(str(found))
        else:
            key = keys[one.name]
            done[key] = [[prediction.pixels.encode(), prediction.score, prediction.hand] for prediction in found]
            journal.add(key, done[key])
    return [_marks(done[keys[one.name]]) if keys[one.name] in done else None for one in planned]


def _marks(entry: list[Any]) -> list[Mark]:
    return [Mark.of(Pixels.decode(text), Origin.PREDICTED, score=score, hand=hand) for text, score, hand in entry]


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
    files = [file for path in paths for file in pictures_in(path)]
    survey = survey_scans(paths)
    problems = survey.problems
    earlier = _earlier_masks(survey.pages, paths, masks) if masks else set()
    scans = [scan for scan in survey.pages if scan.path not in earlier]
    if not scans:
        why = problems or [f"There are no scans in {', '.join(map(str, paths))}."]
        raise ReviewError("\n".join([*why, *survey.notes()]))
    names = _page_names(scans)
    mask_names = _mask_names(scans)
    journal = Journal(out)
    with (
        protecting({*files, *(scan.path for scan in scans)} - earlier, SCAN),
        protecting(pictures_in(clean_copy) if clean_copy else [], CLEAN_COPY),
    ):
        check_outputs(out, journal.path, *([masks / name for name in mask_names] if masks else []))
        planned = plan(scans, project, preset, separator, clean_copy, overrules)
        result = Detected(planned[0].model_name, problems=problems, notes=survey.notes([out, journal.path]))
        found = _find(planned, journal, result, progress, jobs, scheduler)
        pages = {
            mask_name: LabelledPage(name, (one.width, one.height), marks)
            for one, name, mask_name, marks in zip(planned, names, mask_names, found, strict=True)
            if marks is not None
        }
        if not pages:
            raise ReviewError("\n".join(problems))
        if masks:
            _write_masks(masks, pages)
        write_json(out, coco_document(GroundTruth(list(pages.values())), provenance(result.model)))
    journal.remove()
    result.pages = len(pages)
    result.marks = sum(len(page.marks) for page in pages.values())
    return result
