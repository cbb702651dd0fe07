"""What each ground-truth file has said of each image, kept so that it can find its scan when that comes later.

A page's claims are a fact in the store. A claim without a scan is held by a page that has no root.
"""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from faam_review.core.marks import CLEAN, Mark
from faam_review.core.pages import Size
from faam_review.formats.annotations.ground_truth import LabelledPage
from faam_review.project.store.database.connection import Database
from faam_review.project.store.database.rows import mark_of
from faam_review.project.store.records.facts import Facts

KEY_PREFIX = "claims "
"""Before the page's id."""
SAMPLE = 20
"""Marks by which a claim is recognised in another file."""


def fingerprint(mark: Mark) -> str:
    """Tells an imported mark when it is imported again."""
    return join_fingerprint(mark.category, mark.bounds)


def join_fingerprint(category: str, bounds: Iterable[float]) -> str:
    return " ".join([category, *(f"{value:.1f}" for value in bounds)])


def split_fingerprint(text: str) -> tuple[str, list[float]]:
    """The category, which may have spaces, and the four bounds."""
    category, *bounds = text.rsplit(" ", 4)
    return category, [float(value) for value in bounds]


@dataclass(eq=False)
class Claim:
    """One image of one ground-truth file."""

    source: str
    """The file's absolute path, with a zip as a folder. Empty if the project is older than claims."""
    file_name: str
    size: Size | None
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


def _to_json(claim: Claim) -> dict[str, Any]:
    return {one.name: getattr(claim, one.name) for one in fields(claim)}


def _from_json(entry: dict[str, Any]) -> Claim:
    claim = Claim(**entry)
    claim.size = (claim.size[0], claim.size[1]) if claim.size else None
    return claim


class Claims:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._facts = Facts(database)

    def on(self, page_id: int) -> list[Claim]:
        return [_from_json(entry) for entry in self._facts.get(f"{KEY_PREFIX}{page_id}", [])]

    def set(self, page_id: int, claims: list[Claim]) -> None:
        key = f"{KEY_PREFIX}{page_id}"
        if claims:
            self._facts.set(key, [_to_json(claim) for claim in claims])
        else:
            self._facts.delete(key)

    def all(self) -> list[Claim]:
        self._claim_earlier_pages()
        return [_from_json(entry) for entries in self._facts.starting_with(KEY_PREFIX) for entry in entries]

    def _claim_earlier_pages(self) -> None:
        """Give a claim to each page that the first release kept without a scan."""
        database = self._database
        unclaimed = "SELECT * FROM pages WHERE root IS NULL AND ? || id NOT IN (SELECT key FROM facts)"
        with database.transaction():
            for page in database.rows(unclaimed, KEY_PREFIX):
                size = (page["width"], page["height"]) if page["width"] else None
                rows = database.rows("SELECT * FROM marks WHERE page = ? ORDER BY id", page["id"])
                marks = [mark_of(row) for row in rows]
                labelled = LabelledPage(page["name"], size, marks, json.loads(page["raw"] or "{}"))
                claim = Claim.of(labelled, source="")
                claim.page = page["id"]
                claim.marks = [mark.id for mark in marks]
                self.set(page["id"], [claim])
