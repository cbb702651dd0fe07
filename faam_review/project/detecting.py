"""Find the marks on scans, with or without a project, in a run that can be resumed."""

import hashlib
import json
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from faam_review.errors import ReviewError
from faam_review.formats.annotations import GroundTruth, LabelledPage, Mark, Origin
from faam_review.formats.coco import coco_document
from faam_review.formats.files import cause, write_json
from faam_review.formats.models import starter
from faam_review.formats.scans import ScanFile, find_scans, read_scan, write_image
from faam_review.learning.svm import Model
from faam_review.progress import Progress, silent
from faam_review.project.adding_scans import absolute
from faam_review.project.analysing import analysis_key
from faam_review.project.batch import each_page
from faam_review.project.cache import digest
from faam_review.project.curated import distinct_names, file_stems, provenance
from faam_review.project.equipment import equipped
from faam_review.project.project import Project
from faam_review.project.teaching import learn_examples
from faam_review.vision.marks import Prediction, predict
from faam_review.vision.pipeline import PRESETS, Pipeline, analyse
from faam_review.vision.pixels import Box, Pixels
from faam_review.vision.scan import Scan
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
        return str(self.scan.path.with_name(self.scan.name))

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


def plan(
    scans: Sequence[ScanFile],
    project: Project | None,
    preset: str | None = None,
    separator: str | None = None,
    clean_copy: Path | None = None,
) -> list[Detection]:
    """A page of the project has its own settings; any other has those for all pages."""
    own = {(page.scan.path, page.frame): page for page in project.pages()} if project else {}
    if project and not preset and not separator and project.models.active("thesis"):
        # `train --preset thesis` and then a plain `detect` means that model, if the project has no other.
        preset = None if project.models.records(project.settings.pipeline().family) else "thesis"
    labelled = {page.volume for page in own.values() if page.marks}
    planned, examples = [], cache(lambda volume: learn_examples(project, volume) if project else "")
    for scan in scans:
        scan = replace(scan, path=absolute(scan.path))
        page = own.get((scan.path, scan.frame))
        pipeline = project.settings.pipeline(page) if project else Pipeline()
        pipeline = PRESETS[preset] if preset == "thesis" else pipeline
        if separator and separator != pipeline.separator.name:
            pipeline = replace(pipeline, separator=SEPARATORS[separator]())
        method = pipeline.separator
        if isinstance(method, Compare | Combined) and clean_copy:
            method = replace(method, copy=str(absolute(clean_copy)))
        if isinstance(method, ByPixels) and not method.examples:
            method = replace(method, examples=examples(page.volume if page and page.volume in labelled else None))
        pipeline = equipped(replace(pipeline, separator=method), project.models.folder if project else None)
        family = pipeline.family
        if project:
            sensitivity = 0 if preset == "thesis" else project.settings.sensitivity
            planned.append(
                Detection(scan, pipeline, project.models.model(family), project.models.name(family), sensitivity)
            )
        else:
            planned.append(Detection(scan, pipeline, starter(family), f"starter ({family})"))
    return planned


def _finished(journal: Path) -> Iterator[tuple[str, list[Any]]]:
    with suppress(OSError), journal.open(encoding="ascii", errors="replace") as lines:
        for line in lines:
            with suppress(ValueError, TypeError):  # The last line may have been cut off.
                key, marks = json.loads(line)
                yield key, marks


def _append(journal: Path, entry: Any) -> None:
    try:
        journal.parent.mkdir(parents=True, exist_ok=True)
        with journal.open("a", encoding="ascii") as lines:
            lines.write("\n" + json.dumps(entry))
    except OSError as error:
        raise ReviewError(f"{journal} could not be written: {cause(error)}.") from error


def detect(
    paths: Sequence[Path], out: Path, *, project: Project | None = None, preset: str | None = None,
    separator: str | None = None, clean_copy: Path | None = None,
    masks: Path | None = None, jobs: int | None = None, scheduler: str | None = None,
    progress: Progress = silent,
) -> Detected:  # fmt: skip
    """Write COCO to `out`. Until then, finished pages are kept beside it, and a second run takes up from there."""
    scans, problems = find_scans(paths)
    if not scans:
        raise ReviewError("\n".join(problems) or f"There are no scans in {', '.join(map(str, paths))}.")
    if any(absolute(out) == absolute(scan.path) for scan in scans) or out.is_dir():
        raise ReviewError(f"{out} is a folder or one of the scans. Give --out the name of a JSON file.")
    planned, journal = plan(scans, project, preset, separator, clean_copy), out.with_name(f"{out.name}.partial")
    names = distinct_names([one.name for one in planned])
    mask_files = [masks / f"{stem}.png" for stem in file_stems(names)] if masks else []
    if clash := {absolute(file) for file in mask_files} & {one.scan.path for one in planned}:
        raise ReviewError(f"{min(clash)} is a scan, and a mask would overwrite it. Give --masks another folder.")
    keys, done = {one.name: one.key() for one in planned}, dict(_finished(journal))
    result = Detected(planned[0].model_name, resumed=sum(key in done for key in keys.values()), problems=problems)
    waiting = [one for one in planned if keys[one.name] not in done]
    for one, found in each_page(waiting, Detection.run, progress, jobs, scheduler):
        if isinstance(found, ReviewError):
            problems.append(str(found))
        else:
            done[keys[one.name]] = [
                [prediction.pixels.encode(), prediction.score, prediction.hand] for prediction in found
            ]
            _append(journal, [keys[one.name], done[keys[one.name]]])
    pages = []
    for index, (one, name) in enumerate(zip(planned, names, strict=True)):
        if keys[one.name] in done:
            marks = [
                Mark.of(Pixels.decode(text), Origin.PREDICTED, score=s, hand=h) for text, s, h in done[keys[one.name]]
            ]
            pages.append(LabelledPage(name, (one.width, one.height), marks))
            if masks:
                written = Pixels.union(mark.region for mark in marks).mask(Box(0, 0, one.width, one.height))
                write_image(mask_files[index], written.view(np.uint8) * np.uint8(255))
    if not pages:
        raise ReviewError("\n".join(problems))
    write_json(out, coco_document(GroundTruth(pages), provenance(result.model)))
    journal.unlink(missing_ok=True)
    result.pages, result.marks = len(pages), sum(len(page.marks) for page in pages)
    return result
