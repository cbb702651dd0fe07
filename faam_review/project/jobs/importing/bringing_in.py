"""Bring scans and ground truth into a project, and say what matched."""

import uuid
from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from faam_review.core.marks import HANDWRITING, NOT_HANDWRITING
from faam_review.core.progress import Progress, silent, stretch
from faam_review.core.text import counted
from faam_review.formats.annotations.ground_truth import GroundTruth, LabelledPage
from faam_review.formats.annotations.phantoms import drop_empty
from faam_review.formats.annotations.truth_files import holds_truth
from faam_review.formats.scans import Survey
from faam_review.project.jobs.importing.adding_scans import absolute, add_scans
from faam_review.project.jobs.importing.placing import drop_predictions
from faam_review.project.jobs.importing.settling import settle
from faam_review.project.jobs.importing.summary import Summary
from faam_review.project.jobs.importing.truth_sources import read_sources
from faam_review.project.store.project import Project
from faam_review.project.store.records.claims import Claim
from faam_review.project.store.records.facts import Fact

Documents = Sequence[tuple[Path, GroundTruth]]


def _claims(source: Path, truth: GroundTruth, summary: Summary) -> dict[Claim, LabelledPage]:
    """A claim for each page of a file. Marks that are not to be imported are dropped from the pages."""
    listed = Counter((page.subset, page.file_name) for page in truth.pages)
    seen: Counter[tuple[str, str]] = Counter()
    reading = uuid.uuid4().hex[:8]
    claims = {}
    for page in truth.pages:
        key = page.subset, page.file_name
        seen[key] += 1
        summary.predicted += drop_predictions(page)
        empty = drop_empty(page)
        repeat = seen[key] if listed[key] > 1 else 0
        claim = Claim.of(page, str(source), repeat, reading)
        claims[claim] = page
        if empty:
            summary.notes.append(f"{claim.title}: made no mark of {counted(empty, 'annotation')} without an area.")
    return claims


def _undecided(project: Project, documents: Documents) -> list[str]:
    """The categories of the files that name no handwriting. Files of one page each count as one with their folder."""
    used: dict[Path, dict[str, None]] = defaultdict(dict)
    declared: dict[Path, set[str]] = defaultdict(set)
    for source, truth in documents:
        is_of_a_page = len(truth.pages) == 1 and source.stem in truth.pages[0].file_name
        group = source.parent if is_of_a_page else source
        used[group] |= dict.fromkeys(mark.category for page in truth.pages for mark in page.marks)
        declared[group] |= {category["name"] for category in truth.categories}
    written = project.written
    decided = {*NOT_HANDWRITING, *project.fact(Fact.NOT_HANDWRITING, [])}
    unnamed = [group for group in used if not written & {*used[group], *declared[group]}]
    return list(dict.fromkeys(name for group in unnamed for name in used[group] if name not in decided))


def _keep_for_export(project: Project, documents: Documents) -> None:
    """COCO's categories and other keys, as the first file that had each gave them."""
    categories = {category["name"]: category for category in project.fact(Fact.COCO_CATEGORIES, [])}
    rest: dict[str, Any] = project.fact(Fact.COCO_REST, {})
    for _, truth in documents:
        for category in truth.categories:
            categories.setdefault(category["name"], category)
        rest = truth.rest | rest
    with project.transaction():
        project.set_fact(Fact.COCO_CATEGORIES, list(categories.values()))
        project.set_fact(Fact.COCO_REST, rest)


def _unread_among_scans(project: Project, survey: Survey, tried: Sequence[Path]) -> list[str]:
    imported_before = map(Path, project.fact(Fact.IMPORTED_FILES, []))
    read = {absolute(file) for file in [*tried, *imported_before]}
    for file in survey.passed_over:
        if file not in read and holds_truth(file):
            survey.passed_over[file] = "as ground truth that you have not imported"
    return survey.notes(read)


def bring_in(project: Project, scans: Sequence[Path], truths: Sequence[Path], progress: Progress = silent) -> Summary:
    """Both may be files or folders. Importing twice doubles nothing, so one that was cut short can be repeated."""
    summary = Summary()
    sources = read_sources(project, truths, scans, stretch(progress, 0, 0.2))
    summary.pages, survey = add_scans(project, scans, stretch(progress, 0.2, 0.6))
    summary.problems = survey.problems + sources.problems
    summary.unread = _unread_among_scans(project, survey, sources.tried) + sources.notes(project)
    claims: dict[Claim, LabelledPage] = {}
    for source, truth in sources.documents:
        summary.problems += truth.problems
        claims |= _claims(source, truth, summary)
    if sources.documents:
        _keep_for_export(project, sources.documents)
    if claims or project.fact(Fact.UNSETTLED):
        settle(project, claims, summary, stretch(progress, 0.6, 1))
        project.set_fact(Fact.UNSETTLED, False)
    summary.undecided = _undecided(project, sources.documents)
    return summary


def name_handwriting(project: Project, chosen: Sequence[str], offered: Sequence[str]) -> None:
    """Say which of the `offered` categories are handwriting."""
    with project.transaction():
        named_before = project.written - {*offered, HANDWRITING}
        project.set_fact(Fact.HANDWRITING, sorted(named_before | set(chosen)))
        asked = {*project.fact(Fact.NOT_HANDWRITING, []), *offered}
        project.set_fact(Fact.NOT_HANDWRITING, sorted(asked - set(chosen)))
        project.imports.set_boxed_by(chosen)
