"""A project's ground truth as it stands, ready for any writer."""

import json
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any

from faam_review.formats.annotations import CLEAN, LabelledPage, Mark, Origin
from faam_review.formats.cvat import TAG
from faam_review.formats.files import folded
from faam_review.formats.geometry import to_rle
from faam_review.project.importing import CORRECTIONS
from faam_review.project.project import Project
from faam_review.project.records import Page, Status
from faam_review.shipped import VERSION


def distinct_names(paths: Sequence[str]) -> list[str]:
    """File names, with as many folders before them as it takes to tell their stems apart."""
    parts, depth = [path.replace("\\", "/").split("/") for path in paths], [1] * len(paths)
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


def _review(project: Project, page: Page) -> dict[str, Any]:
    held = project.truth(page, []).corrections
    corrections = {
        name: to_rle(held[label], page.width, page.height) for name, label in CORRECTIONS.items() if label in held
    }
    return {"status": str(page.status), "boxed": page.boxed} | ({"corrections": corrections} if corrections else {})


def curated_pages(
    project: Project, finished: bool = False, unlabelled: bool = False
) -> list[tuple[Page, LabelledPage]]:
    """A page that nobody has labelled is left out, since other tools would take it for a page without handwriting."""
    raws = {row[0]: row[1] for row in project.store.rows("SELECT id, raw FROM pages")}
    pages = project.pages(without_scans=True)
    names = distinct_names([str(page.scan.path.with_name(page.name)) if page.root else page.name for page in pages])
    stated = {page.id: json.loads(raws[page.id]) for page in pages if raws[page.id]}
    repeats = Counter(raw.get("file_name") for raw in stated.values() if isinstance(raw.get("file_name"), str))
    result = []
    for page, name in zip(pages, names, strict=True):
        if page.status.is_finished if finished else unlabelled or page.is_labelled or page.id in stated:
            raw, marks = stated.get(page.id, {}), project.marks(page)
            if isinstance(raw.get("file_name"), str) and (repeats[raw["file_name"]] == 1 or not page.root):
                name = raw["file_name"]
            was_clean = any(mark.category == CLEAN for mark in marks)
            if page.status is Status.CLEAN and not was_clean:
                marks.append(replace(Mark.of(TAG, Origin.DRAWN), category=CLEAN))
            untouched = page.status is (Status.CLEAN if was_clean else Status.NEW) and not project.corrections(page)
            size = (page.width, page.height) if page.width else None
            result.append((page, LabelledPage(name, size, marks, raw, {} if untouched else _review(project, page))))
    return result
