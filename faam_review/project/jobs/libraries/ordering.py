"""Note in a project which pages of a library's volume are wanted. Nothing here uses the network."""

import hashlib
import re
from collections.abc import Sequence
from contextlib import suppress
from itertools import chain, count
from pathlib import Path
from typing import NamedTuple

from faam_review.core.errors import ReviewError
from faam_review.formats.files.writing import write_text
from faam_review.formats.libraries.describing import plain
from faam_review.formats.libraries.links import host_of
from faam_review.formats.libraries.volumes import Canvas, Volume
from faam_review.formats.publishing.iiif import Json
from faam_review.project.jobs.importing.opening import LONGEST_NAME, TITLE_FILE, projects_home
from faam_review.project.store.project import Project, is_project
from faam_review.project.store.records.libraries import Loan

TAG_LENGTH = 10
"""Hexadecimal digits: too many for two volumes ever to share."""
LONGEST_VOLUME_NAME = 36
"""Characters: what the list of pages has room for. The description has the whole title."""


def tag_of(address: str) -> str:
    """The same by http and by https. A manifest's own id would not do, since some servers give all the same one."""
    place = address.partition("://")[2].rstrip("/")
    return hashlib.sha256(place.encode("utf-8", "replace")).hexdigest()[:TAG_LENGTH]


def _own_folder(volume: Volume) -> Path:
    """It is named by the address, since a manifest may choose no file's name."""
    host = re.sub(r"[^a-z0-9]+", "-", host_of(volume.address).removeprefix("www.")).strip("-")
    return projects_home() / f"{host[:LONGEST_NAME]}-{tag_of(volume.address)}"


def make_own_project(volume: Volume) -> Path:
    """For a volume that is opened by itself. The same address leads back to it."""
    folder = _own_folder(volume)
    if not is_project(folder):
        write_text(folder / TITLE_FILE, plain(volume.title, LONGEST_NAME) + "\n")
        Project.open_or_create(folder).close()
    return folder


class Holding(NamedTuple):
    """What a project has of a volume, by the identities of the canvases."""

    fetched: set[str]
    waiting: set[str]


def holding_of(project: Project, volume: Volume) -> Holding | None:
    """A page whose scan is lost does not count as fetched."""
    loan = project.libraries.loan(tag_of(volume.address))
    if loan is None:
        return None
    present = {page.id for page in project.pages() if page.scan.path.exists()}
    return Holding({canvas for canvas, page_id in loan.pages.items() if page_id in present}, set(loan.waiting))


def own_holding(volume: Volume) -> Holding | None:
    """Of the project that the volume has by itself. If that is damaged, opening it will say so."""
    with suppress(ReviewError), Project(_own_folder(volume)) as project:
        return holding_of(project, volume)
    return None


def _new_name(project: Project, volume: Volume) -> str:
    """Copies of one work have one title, and are told apart by their shelfmarks."""
    taken = {page.volume for page in project.pages()} | {loan.volume for loan in project.libraries.loans()}
    title, shelfmark = (
        plain(words.replace("/", " "), LONGEST_VOLUME_NAME) for words in (volume.title, volume.description.shelfmark)
    )
    title = title or host_of(volume.address)
    marks = chain([shelfmark] if shelfmark else [], count(2))
    names = chain([title], (f"{title} ({mark})" for mark in marks))
    return next(name for name in names if name not in taken)


def _with_withdrawn_canvases(project: Project, loan: Loan, manifest: Json) -> Json:
    """Marks on a page must still have a canvas to go on when the library has renamed or dropped it."""
    in_use = {identity.partition("#")[0] for identity in loan.pages}
    withdrawn = in_use - {canvas["id"] for canvas in manifest["items"]}
    earlier = project.libraries.manifest(loan).get("items", [])
    return manifest | {"items": manifest["items"] + [canvas for canvas in earlier if canvas["id"] in withdrawn]}


def order(project: Project, volume: Volume, canvases: Sequence[Canvas]) -> None:
    """In place of any of the volume that were still to come. Those that the project has are not fetched again."""
    tag = tag_of(volume.address)
    held = holding_of(project, volume)
    wanted = [canvas.identity for canvas in canvases if not held or canvas.identity not in held.fetched]
    with project.transaction():
        loan = project.libraries.loan(tag) or Loan(tag, volume.address, _new_name(project, volume))
        turns = {identity: turn for turn, identity in enumerate(loan.waiting)}  # What has failed stays last.
        loan.waiting = sorted(wanted, key=lambda identity: turns.get(identity, -1))
        project.libraries.keep(loan)
        project.libraries.keep_manifest(loan, _with_withdrawn_canvases(project, loan, volume.manifest))
        project.citing.import_description(loan.volume, volume.description)


def still_to_fetch(project: Project) -> int:
    return sum(len(loan.waiting) for loan in project.libraries.loans())


def forgo(project: Project) -> None:
    """Do without the pages that have not come."""
    with project.transaction():
        for loan in project.libraries.loans():
            loan.waiting = []
            project.libraries.keep(loan)
