"""Run the pipeline on a project's page, through the cache."""

import hashlib
from collections.abc import Callable
from dataclasses import asdict
from functools import cache
from pathlib import Path

import numpy as np

from faam_review.core.arrays import Image
from faam_review.core.errors import PageError, cause
from faam_review.core.pages import Page, ScanFile
from faam_review.core.pixels import Pixels
from faam_review.core.placement import Placement
from faam_review.core.progress import Progress, silent
from faam_review.formats.scans import READING, open_scan, read_scan
from faam_review.project.store.files.cache import digest
from faam_review.project.store.files.holdings import pictures_in
from faam_review.project.store.project import Project
from faam_review.vision.components.connected import Components
from faam_review.vision.page.scan import Scan
from faam_review.vision.pipeline import Analysis, Pipeline, analyse_with
from faam_review.vision.separators import network


@cache
def weights_key() -> str:
    return hashlib.sha256(network.WEIGHTS.read_bytes()).hexdigest()


def scan_key(scan: ScanFile) -> str:
    try:
        stat = scan.path.stat()
    except OSError as error:
        raise PageError(f"{scan.path} could not be read: {cause(error)}.", scan.path.name) from error
    return digest(scan.place, scan.frame, scan.size, READING, stat.st_size, stat.st_mtime_ns, stat.st_ino)


def content_key(scan: ScanFile) -> str:
    """Tells whether a shipped model has seen a scan, wherever the scan lies."""
    with open_scan(scan) as file:
        return hashlib.sha256(file.read(1 << 16)).hexdigest()[:16]


def _separator_key(scan: ScanFile, pipeline: Pipeline) -> str:
    copy = getattr(pipeline.separator, "copy", "")
    changed = [file.stat().st_mtime_ns for file in pictures_in(Path(copy)) if file.exists()] if copy else []
    return digest(scan_key(scan), pipeline.to_json()["separator"], asdict(pipeline.overrules), weights_key(), changed)


def analysis_key(scan: ScanFile, pipeline: Pipeline) -> str:
    return digest("analysis", _separator_key(scan, pipeline), pipeline.to_json())


def load_scan(page: Page) -> Scan:
    return Scan(read_scan(page.scan))


def placement_of(project: Project, page: Page, scan: Callable[[], Scan]) -> Placement:
    """How a page lies, without its whole analysis. `scan` is only called if the cache has no answer."""
    pipeline = project.settings.pipeline(page)
    key = digest("placement", scan_key(page.scan), asdict(pipeline.overrules))
    if entry := project.cache.get(key):
        return Placement.from_json(entry[0])
    placement = pipeline.place(scan()).placement
    project.cache.put(key, asdict(placement), {})
    return placement


def _likelihood(project: Project, page: Page, pipeline: Pipeline, scan: Scan, progress: Progress) -> Image | None:
    key = digest("likelihood", _separator_key(page.scan, pipeline))
    if entry := project.cache.get(key):
        return entry[1]["likelihood"]
    likelihood = pipeline.separator(scan, progress)
    if likelihood is not None:
        project.cache.put(key, {}, {"likelihood": likelihood})
    return likelihood


def cached_analysis(project: Project, page: Page, pipeline: Pipeline) -> Analysis | None:
    if not (entry := project.cache.get(analysis_key(page.scan, pipeline))):
        return None
    about, arrays = entry
    starts = np.cumsum(arrays["steps"])
    components = Components(Pixels(starts, starts + arrays["lengths"]), arrays["owner"], arrays["cut_off"])
    placement = Placement.from_json(about["placement"])
    return Analysis(page.box, about["space"], components, arrays["features"], dict(about["hands"]), placement)


def analyse_page(
    project: Project, page: Page, pipeline: Pipeline | None = None, progress: Progress = silent,
    scan: Callable[[Page], Scan] = load_scan,
) -> Analysis:  # fmt: skip
    """With the page's own settings, unless `pipeline` is given. `scan` is only called if the cache has no answer."""
    pipeline = pipeline or project.settings.pipeline(page)
    if analysis := cached_analysis(project, page, pipeline):
        return analysis
    key = analysis_key(page.scan, pipeline)
    loaded = pipeline.place(scan(page))
    analysis = analyse_with(loaded, pipeline, _likelihood(project, page, pipeline, loaded, progress), progress)
    components = analysis.components
    arrays = {
        "steps": np.diff(components.runs.starts, prepend=0), "lengths": components.runs.lengths.astype(np.int32),
        "owner": components.owner, "cut_off": components.cut_off, "features": analysis.features,
    }  # fmt: skip
    about = {"space": analysis.space, "hands": list(analysis.hands.items()), "placement": asdict(analysis.placement)}
    project.cache.put(key, about, arrays)
    return analysis
