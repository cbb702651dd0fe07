"""A project's ground truth as it stands, ready for any writer."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

from faam_review.core.marks import CLEAN, Mark, Origin
from faam_review.core.pages import Page, Status
from faam_review.core.text import folded
from faam_review.formats.annotations.ground_truth import DUMMY_BOX, LabelledPage
from faam_review.formats.scans import is_zip_name
from faam_review.project.jobs.importing.matching.names import folders_of, stated_path
from faam_review.project.jobs.importing.placing import review_of
from faam_review.project.store.project import Project
from faam_review.shipped import VERSION


def distinct_names(paths: Sequence[str]) -> list[str]:
    """File names, with as many folders before them as it takes to tell their stems apart."""
    parts = [path.replace("\\", "/").split("/") for path in paths]
    # A page in a zip is nowhere else on the disk, so its name starts with the zip's.
    depth = [next((len(p) - at for at, part in enumerate(p[:-1]) if is_zip_name(part)), 1) for p in parts]
    while True:
        names = ["/".join(p[-d:]) for p, d in zip(parts, depth, strict=True)]
        keys = [folded(name).rsplit(".", 1)[0] for name in names]
        counts = Counter(keys)
        folders: dict[str, set[tuple[str, ...]]] = {key: set() for key in keys if counts[key] > 1}
        for key, path in zip(keys, parts, strict=True):
            folders.get(key, set()).add(tuple(path[:-1]))
        deeper = [i for i, key in enumerate(keys) if len(folders.get(key, ())) > 1 and depth[i] < len(parts[i])]
        if not deeper:
            return names
        for i in deeper:
            depth[i] += 1


def file_stems(names: Sequence[str]) -> list[str]:
    """One plain file name for each page, without a suffix, and no two alike."""
    stems, used = [], set()
    for name in names:
        path = PurePosixPath(name.replace("\\", "/"))
        plain = "".join("_" if c in '<>:"|?*' or c < " " else c for c in "_".join([*path.parent.parts, path.stem]))
        stem = plain = plain.replace("/", "").lstrip(".") or "page"
        number = 1
        while folded(stem) in used:
            stem = f"{plain}-{(number := number + 1)}"
        used.add(folded(stem))
        stems.append(stem)
    return stems


def provenance(model: str) -> dict[str, Any]:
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
    untouched = page.status is (Status.CLEAN if was_clean else Status.NEW) and not project.corrections(page)
    size = (page.width, page.height) if page.width else None
    subset = str(raw.get("subset") or "")
    return LabelledPage(name, size, marks, raw, {} if untouched else review_of(project, page), subset)


def curated_pages(
    project: Project, finished: bool = False, unlabelled: bool = False
) -> list[tuple[Page, LabelledPage]]:
    """A page that nobody has labelled is left out, since other tools would take it for a page without handwriting."""
    pages = sorted(project.pages(without_scans=True), key=lambda page: not page.root)
    names = distinct_names([str(page.scan.full_name) if page.root else page.name for page in pages])
    stated = project.imports.raw_entries()
    repeats = Counter(raw["file_name"] for raw in stated.values() if isinstance(raw.get("file_name"), str))
    result = []
    for position, (page, distinct) in enumerate(zip(pages, names, strict=True)):
        if page.status.is_finished if finished else unlabelled or page.is_labelled or page.id in stated:
            raw = stated.get(page.id, {})
            name = _exported_name(page, distinct if page.root else page.name, raw.get("file_name"), repeats)
            result.append((page, replace(_labelled(project, page, name, raw), position=position)))
    return result
