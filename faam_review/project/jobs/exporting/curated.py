"""A project's ground truth as it stands, ready for any writer."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

from faam_review.core.marks import CLEAN, Mark, Origin
from faam_review.core.pages import Page, Status
from faam_review.formats.annotations.ground_truth import DUMMY_BOX, LabelledPage
from faam_review.formats.annotations.unmarked import SAID, UNMARKED, is_unmarked
from faam_review.project.jobs.exporting.naming import distinct_names
from faam_review.project.jobs.importing.citing import citing_of
from faam_review.project.jobs.importing.matching.names import folders_of, stated_path
from faam_review.project.jobs.importing.placing import review_of
from faam_review.project.store.project import Project
from faam_review.shipped import VERSION


def provenance(model: str) -> dict[str, Any]:
    """What every result says of where it comes from. "version" is that of its own format."""
    return {"program": "faam-review", "program_version": VERSION, "version": 1, "model": model}


def _exported_name(page: Page, distinct: str, stated: object, repeats: Counter[str]) -> str:
    """The name that the ground truth gave the page, if that is enough to find it again."""
    if not isinstance(stated, str):
        return distinct
    if not page.root:
        return stated
    is_too_bare = "/" in distinct and not folders_of(stated_path(stated).parent.parts)
    return distinct if repeats[stated] > 1 or is_too_bare else stated


def _labelled(project: Project, page: Page, name: str, raw: dict[str, Any]) -> LabelledPage:
    marks = project.marks(page)
    was_clean = any(mark.category == CLEAN for mark in marks)
    if page.status is Status.CLEAN and not was_clean:
        marks.append(Mark.of(DUMMY_BOX, Origin.DRAWN, category=CLEAN))
    status_as_imported = Status.CLEAN if was_clean else Status.NEW
    is_untouched = page.status is status_as_imported and not project.corrections(page)
    citing = citing_of(project, page)
    review = {} if is_untouched and not citing else review_of(project, page) | citing
    size = (page.width, page.height) if page.width else None
    subset = str(raw.get("subset") or "")
    raw = {key: value for key, value in raw.items() if key != UNMARKED}
    return LabelledPage(name, size, marks, raw, review, subset, volume=page.volume)


def _named_pages(project: Project, entries: dict[int, dict[str, Any]]) -> Iterator[tuple[Page, str]]:
    """All, those with scans first, each with its name in an export."""
    stated_names = [entry.get("file_name") for entry in entries.values()]
    repeats = Counter(name for name in stated_names if isinstance(name, str))
    pages = sorted(project.pages(without_scans=True), key=lambda page: not page.root)
    names = distinct_names([str(page.scan.full_name) if page.root else page.name for page in pages])
    for page, distinct in zip(pages, names, strict=True):
        stated = entries.get(page.id, {}).get("file_name")
        yield page, _exported_name(page, distinct if page.root else page.name, stated, repeats)


def curated_pages(
    project: Project, finished: bool = False, unlabelled: bool = False
) -> list[tuple[Page, LabelledPage]]:
    """With `finished`, only such pages; with `unlabelled`, all.

    As a rule a page that nobody has labelled is left out, since other tools would take it for one without handwriting.
    """
    entries = project.imports.raw_entries()

    def is_wanted(page: Page) -> bool:
        if finished:
            return page.status.is_finished
        return unlabelled or page.is_labelled or (page.id in entries and not is_unmarked(entries[page.id]))

    return [
        (page, replace(_labelled(project, page, name, entries.get(page.id, {})), position=position))
        for position, (page, name) in enumerate(_named_pages(project, entries))
        if is_wanted(page)
    ]


def unmarked_pages(project: Project, exported: Collection[int]) -> list[LabelledPage]:
    """Of the pages whose ids are not among the `exported`, those with bars or a label of the user's."""
    entries = project.imports.raw_entries()
    unmarked = []
    for page, name in _named_pages(project, entries):
        if page.id in exported:
            continue
        said = citing_of(project, page) if page.root else entries.get(page.id, {}).get(SAID, {})
        if "bars" in said or "label" in said:
            unmarked.append(LabelledPage(name, (page.width, page.height), raw={SAID: said}))
    return unmarked
