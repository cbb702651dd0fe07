"""Run the pipeline on a project's page, through the cache."""

import hashlib
from collections.abc import Callable
from dataclasses import asdict, replace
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

CONTENT_BYTES = 1 << 16
"""The start of a scan's file, which is enough to tell it from any other."""


@cache
def weights_key() -> str:
    """Changes with the shipped separator."""
    return hashlib.sha256(network.WEIGHTS.read_bytes() + network.SCOUT.read_bytes()).hexdigest()


def scan_key(scan: ScanFile) -> str:
    """Changes when the scan is moved or replaced, without reading it."""
    try:
        stat = scan.path.stat()
    except OSError as error:
        raise PageError(f"{scan.path} could not be read: {cause(error)}.", scan.path.name) from error
    return digest(scan.place, scan.frame, scan.size, READING, stat.st_size, stat.st_mtime_ns, stat.st_ino)


def content_key(scan: ScanFile) -> str:
    """Tells whether a shipped model has seen a scan, wherever the scan lies."""
    with open_scan(scan) as file:
        return hashlib.sha256(file.read(CONTENT_BYTES)).hexdigest()[:16]


def _clean_copy_times(pipeline: Pipeline) -> list[int]:
    copy = getattr(pipeline.separator, "copy", "")
    if not copy:
        return []
    return [file.stat().st_mtime_ns for file in pictures_in(Path(copy)) if file.exists()]


def _separator_key(scan: ScanFile, pipeline: Pipeline) -> str:
    """Leaves out the binarizer, so that new ink settings need not run the separator again."""
    separator = pipeline.to_json()["separator"]
    return digest(scan_key(scan), separator, pipeline.overrules.of_the_ink, weights_key(), _clean_copy_times(pipeline))


def _ink_key(scan: ScanFile, pipeline: Pipeline) -> str:
    """Leaves out the excluded areas, so that a whole volume need not be analysed again for a stamp."""
    return digest("analysis", _separator_key(scan, pipeline), pipeline.to_json())


def analysis_key(scan: ScanFile, pipeline: Pipeline) -> str:
    """Changes with anything that an analysis depends on."""
    key = _ink_key(scan, pipeline)
    return digest(key, pipeline.overrules.excluded) if pipeline.overrules.excluded else key


def load_scan(page: Page) -> Scan:
    return Scan(read_scan(page.scan))


def placement_of(project: Project, page: Page, scan: Callable[[], Scan]) -> Placement:
    """How a page lies, without its whole analysis. `scan` is only called if the cache has no answer."""
    pipeline = project.settings.pipeline(page)
    key = digest("placement", scan_key(page.scan), pipeline.overrules.of_the_ink)
    if entry := project.cache.get(key):
        return Placement.from_json(entry.about)
    placement = pipeline.place(scan()).placement
    project.cache.put(key, asdict(placement), {})
    return placement


def _likelihood_key(scan: ScanFile, pipeline: Pipeline) -> str:
    return digest("likelihood", _separator_key(scan, pipeline))


def likelihood_at_hand(project: Project, page: Page, pipeline: Pipeline) -> Image | None:
    """If it is in the cache."""
    entry = project.cache.get(_likelihood_key(page.scan, pipeline))
    return entry.arrays["likelihood"] if entry else None


def cached_likelihood(project: Project, page: Page, pipeline: Pipeline, scan: Scan, progress: Progress) -> Image | None:
    key = _likelihood_key(page.scan, pipeline)
    if entry := project.cache.get(key):
        return entry.arrays["likelihood"]
    likelihood = pipeline.separator(scan, progress)
    if likelihood is not None:
        project.cache.put(key, {}, {"likelihood": likelihood})
    return likelihood


def _cache_analysis(project: Project, key: str, analysis: Analysis) -> None:
    components = analysis.components
    about = {"space": analysis.space, "hands": list(analysis.hands.items()), "placement": asdict(analysis.placement)}
    arrays = {
        "steps": np.diff(components.runs.starts, prepend=0),  # These compress far better than the starts.
        "lengths": components.runs.lengths.astype(np.int32),
        "owner": components.owner,
        "cut_off": components.cut_off,
        "features": analysis.features,
    }
    project.cache.put(key, about, arrays)


def cached_analysis(project: Project, page: Page, pipeline: Pipeline) -> Analysis | None:
    entry = project.cache.get(_ink_key(page.scan, pipeline))
    if entry is None:
        return None
    about, arrays = entry
    starts = np.cumsum(arrays["steps"])
    runs = Pixels(starts, starts + arrays["lengths"])
    components = Components(runs, arrays["owner"], arrays["cut_off"])
    placement = replace(Placement.from_json(about["placement"]), excluded=pipeline.overrules.excluded or ())
    return Analysis(page.box, about["space"], components, arrays["features"], dict(about["hands"]), placement)


def analyse_page(
    project: Project,
    page: Page,
    pipeline: Pipeline | None = None,
    progress: Progress = silent,
    scan: Callable[[Page], Scan] = load_scan,
) -> Analysis:
    """With the page's own settings, unless `pipeline` is given. `scan` is only called if the cache has no answer."""
    pipeline = pipeline or project.settings.pipeline(page)
    if analysis := cached_analysis(project, page, pipeline):
        return analysis
    key = _ink_key(page.scan, pipeline)  # Before the scan is read, since it may be replaced meanwhile.
    placed = pipeline.place(scan(page))
    likelihood = cached_likelihood(project, page, pipeline, placed, progress)
    analysis = analyse_with(placed, pipeline, likelihood, progress)
    _cache_analysis(project, key, analysis)
    return analysis
