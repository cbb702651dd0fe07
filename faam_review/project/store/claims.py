"""What each ground-truth file has said of each image, kept so that it can find its scan when that comes later.

A page's claims are a fact in the store. A claim without a scan is held by a page that has no root.
"""

import json
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from faam_review.core.marks import CLEAN, Mark
from faam_review.core.pages import Page
from faam_review.formats.annotations.ground_truth import LabelledPage
from faam_review.project.store.project import Project

KEY = "claims "
SAMPLE = 20
"""Marks by which a claim is recognised in another file."""


def fingerprint(mark: Mark) -> str:
    return " ".join([mark.category, *(f"{value:.1f}" for value in mark.bounds)])


@dataclass(eq=False)
class Claim:
    """One image of one ground-truth file."""

    source: str
    """The file's absolute path, with a zip as a folder. Empty if the project is older than claims."""
    file_name: str
    size: tuple[int, int] | None
    subset: str = ""
    repeat: int = 0
    """From 1 if the file lists this name more than once."""
    reading: str = ""
    """The same for all claims that were read from the file at one time. A file may be written over."""
    sample: list[str] = field(default_factory=list)
    """Fingerprints of its first marks, as the file has them."""
    raw: dict[str, Any] = field(default_factory=dict)
    page: int | None = None
    """The page that holds it. For one that is being imported again, the page that has held it."""
    marks: list[int] = field(default_factory=list)
    """The ids of its marks on that page."""
    orientation: int = 1
    """How they were turned to fit that page."""

    @staticmethod
    def of(labelled: LabelledPage, source: str, repeat: int = 0, reading: str = "") -> "Claim":
        sample = [fingerprint(mark) for mark in labelled.marks[:SAMPLE] if mark.category != CLEAN]
        return Claim(source, labelled.file_name, labelled.size, labelled.subset, repeat, reading, sample, labelled.raw)

    @property
    def entry(self) -> tuple[str, str, str, int]:
        """The same whenever the file is read."""
        return self.source, self.subset, self.file_name, self.repeat

    @property
    def title(self) -> str:
        """As messages name it."""
        source = Path(self.source)
        zips = [folder.name for folder in source.parents if folder.suffix.lower() == ".zip"]
        file = f"{zips[0]} ({source.name})" if zips else source.name
        subset = f" in {self.subset}" if self.subset not in ("", "default") else ""
        return f"{file or 'An earlier import'}: {self.file_name}{subset}"

    def shares_marks(self, other: "Claim") -> bool:
        """Two claims with a mark in common are of one image, whatever they call it."""
        return not set(self.sample).isdisjoint(other.sample)


def _decoded(text: str) -> list[Claim]:
    claims = [Claim(**entry) for entry in json.loads(text)]
    for claim in claims:
        claim.size = (claim.size[0], claim.size[1]) if claim.size else None
    return claims


def claims_on(project: Project, page: Page) -> list[Claim]:
    rows = project.store.rows("SELECT value FROM facts WHERE key = ?", f"{KEY}{page.id}")
    return _decoded(rows[0][0]) if rows else []


def set_claims(project: Project, page: Page, claims: list[Claim]) -> None:
    if claims:
        entries = [{one.name: getattr(claim, one.name) for one in fields(claim)} for claim in claims]
        project.set_fact(f"{KEY}{page.id}", entries)
    else:
        project.store.run("DELETE FROM facts WHERE key = ?", f"{KEY}{page.id}")


def all_claims(project: Project) -> list[Claim]:
    """Each page that the first release kept without a scan gets its claim here."""
    store = project.store
    unclaimed = "SELECT id, raw FROM pages WHERE root IS NULL AND ? || id NOT IN (SELECT key FROM facts)"
    with store.transaction():
        for row in store.rows(unclaimed, KEY):
            page = project.page(row["id"])
            size = (page.width, page.height) if page.width else None
            labelled = LabelledPage(page.name, size, project.marks(page), json.loads(row["raw"] or "{}"))
            claim = Claim.of(labelled, "")
            claim.page = page.id
            claim.marks = [mark.id for mark in labelled.marks]
            set_claims(project, page, [claim])
    rows = store.rows("SELECT value FROM facts WHERE key LIKE ? ORDER BY rowid", f"{KEY}%")
    return [claim for row in rows for claim in _decoded(row[0])]


@dataclass(frozen=True)
class Imports:
    """What imports have left on a page besides marks."""

    raw: dict[str, Any] | None
    fingerprints: list[str]
    """Of every mark that was imported, also if it has since been edited or deleted."""


def imports_on(project: Project, page: Page) -> Imports:
    row = project.store.rows("SELECT raw, imported FROM pages WHERE id = ?", page.id)[0]
    return Imports(json.loads(row["raw"]) if row["raw"] else None, json.loads(row["imported"]))


def set_imports(project: Project, page: Page, imports: Imports, columns: dict[str, Any]) -> None:
    raw = None if imports.raw is None else json.dumps(imports.raw)
    project.store.update("pages", page.id, columns | {"raw": raw, "imported": json.dumps(imports.fingerprints)})
    project.store.run("UPDATE pages SET stamp = random() WHERE id = ?", page.id)


def has_history(project: Project, page: Page) -> bool:
    return bool(project.store.rows("SELECT 1 FROM history WHERE page = ? LIMIT 1", page.id))


def delete_marks(project: Project, ids: list[int]) -> None:
    project.store.run("DELETE FROM marks WHERE id IN (SELECT value FROM json_each(?))", json.dumps(ids))


def delete_page(project: Project, page: Page) -> None:
    """For a page without a scan, once its claims have gone to theirs."""
    for table in ("marks", "corrections"):
        project.store.run(f"DELETE FROM {table} WHERE page = ?", page.id)
    project.store.run("DELETE FROM pages WHERE id = ?", page.id)
