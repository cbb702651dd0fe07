"""Real pages, analysed by a separator that is not yet the shipped one."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from faam_review.core.arrays import Image
from faam_review.core.labels import Truth
from faam_review.core.marks import Mark
from faam_review.core.pages import ScanFile
from faam_review.formats.scans import read_scan
from faam_review.project.jobs.importing.bringing_in import bring_in
from faam_review.project.store.project import Project
from faam_review.vision.onnx import likelihood_of
from faam_review.vision.page.paper import darkness
from faam_review.vision.page.scan import Scan
from faam_review.vision.pipeline import Analysis, Pipeline, analyse_with


def likelihood_by(separator: Path, scan: Scan) -> Image:
    """Without the scout, so that what learns from these pages meets all the separator's false alarms."""
    return scan.turn.back(likelihood_of(separator, scan.level_flat, partial(darkness, depth=scan.depth)))


def analyse_by(separator: Path, scan: Scan) -> Analysis:
    """By the default pipeline, with these weights in its network."""
    placed = Pipeline().place(scan)
    return analyse_with(placed, Pipeline(), likelihood_by(separator, placed))


@dataclass(frozen=True, eq=False)
class RealPage:
    file: ScanFile
    analysis: Analysis
    truth: Truth
    marks: Sequence[Mark] = ()

    @property
    def scan(self) -> Scan:
        return Scan(read_scan(self.file)).with_placement(self.analysis.placement)


def pages_without_marks(separator: Path, scans: Sequence[ScanFile], are_clean: bool) -> list[RealPage]:
    """Pages that either `are_clean`, or have handwriting that nobody has boxed."""
    return [RealPage(file, analyse_by(separator, Scan(read_scan(file))), Truth(complete=are_clean)) for file in scans]


def marked_pages(separator: Path, scans: Sequence[ScanFile], truth: Path) -> list[RealPage]:
    """Those of `scans` that the ground truth in the file `truth` covers."""
    with TemporaryDirectory() as folder, Project.open_or_create(Path(folder, "project")) as project:
        bring_in(project, [scan.path for scan in scans], [truth])
        pages = []
        for page in project.pages():
            if page.is_complete:
                analysis = analyse_by(separator, Scan(read_scan(page.scan)))
                marks = [mark for mark in project.marks(page) if mark.category in project.written]
                pages.append(RealPage(page.scan, analysis, project.truth(page), marks))
        return pages
