"""Take a colleague's project, or the file of their work, into the user's project."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import NamedTuple

from faam_review.core.errors import ReviewError
from faam_review.core.marks import HANDWRITING
from faam_review.core.pages import Page
from faam_review.core.progress import Progress, silent, stretch
from faam_review.core.text import counted, one_line
from faam_review.core.work import keys
from faam_review.core.work.shared import SharedPage, SharedWork
from faam_review.core.work.statements import Work, meaning_in, value_in
from faam_review.formats.files.guard import PROJECT_FILE, identity
from faam_review.formats.work.checking import DAMAGE, check_work
from faam_review.formats.work.files import SUFFIX, read_work
from faam_review.project.merging.combining import combine, has_news
from faam_review.project.merging.conflicts import all_conflicts
from faam_review.project.merging.lacking import add_their_scans, in_words, lacking_pages, within_reach
from faam_review.project.merging.pairing import Pairing, moved_volume, pair_pages
from faam_review.project.merging.readings import readings_of
from faam_review.project.merging.sharing import gather
from faam_review.project.store.files.own_name import LONGEST_NAME
from faam_review.project.store.ledgers import StoredWork
from faam_review.project.store.project import Project, is_project
from faam_review.project.store.records.facts import Fact
from faam_review.project.store.settings import FAAM_KINDS
from faam_review.project.store.work.values import Holder


@dataclass
class Merged:
    by: str
    pages: int = 0
    """Those on which they had anything new."""
    volumes: int = 0
    added: int = 0
    changed: int = 0
    removed: int = 0
    """Marks."""
    conflicts: int = 0
    """All that are open in the project."""
    new_pages: int = 0
    """Those that were added from their project."""
    folders: Sequence[Path] = ()
    """Where their project has the scans that this one lacks, if they can be read from here."""
    problems: list[str] = field(default_factory=list)
    """What could not be taken."""
    notes: list[str] = field(default_factory=list)

    def count_marks(self, work: StoredWork) -> None:
        before, after = work.was_shown, work.shown
        differing = (
            key for key in before | after if key.is_of_mark and meaning_in(before, key) != meaning_in(after, key)
        )
        for shape in {key.but(keys.SHAPE) for key in differing}:
            had, has = bool(value_in(before, shape)), bool(value_in(after, shape))
            self.added += has and not had
            self.changed += has and had
            self.removed += had and not has

    def _taken(self) -> str:
        if not (self.pages or self.volumes):
            return f"Nothing {'could be taken from' if self.problems else 'is new in'} the work of {self.by}."
        where = counted(self.pages, "page") if self.pages else counted(self.volumes, "volume")
        counts = {"added": self.added, "changed": self.changed, "removed": self.removed}
        marks = ", ".join(f"{counted(count, 'mark')} {verb}" for verb, count in counts.items() if count)
        return f"Merged the work of {self.by} on {where}{': ' if marks else ''}{marks}."

    def __str__(self) -> str:
        words = self._taken()
        if self.new_pages:
            words += f" Added {counted(self.new_pages, 'page')} from their scans."
        if self.conflicts:
            words += f" {counted(self.conflicts, 'conflict waits', 'conflicts wait')} in To check."
        return words


class _Arrival(NamedTuple):
    shared: SharedWork
    pairing: Pairing
    folders: Sequence[Path] = ()
    """Where the scans that the project lacks can be read."""
    new_pages: int = 0


def _read_project(project: Project, folder: Path, add_scans: bool, progress: Progress) -> _Arrival:
    with Project(folder, as_copy=True) as other:
        if identity(other.folder) == identity(project.folder):
            raise ReviewError(f"{folder} is this project itself. Choose your colleague’s.")
        shared, pages = gather(other, other.work.last_author() or other.folder.name, stretch(progress, 0, 0.5))
        check_work(shared, folder)

        def picture_of(page: SharedPage) -> str:
            return other.contents.of(pages[page.id], with_picture=True).picture

        pair = partial(pair_pages, project, shared.pages, picture_of, stretch(progress, 0.5, 1))
        pairing = pair()
        reachable = within_reach(other, lacking_pages(shared, pairing))
        if reachable and add_scans:
            new_pages = add_their_scans(project, other, reachable, stretch(progress, 0.5, 1))
            return _Arrival(shared, pair(), new_pages=new_pages)
        lacking = (page for page in reachable if page.id not in pairing.pages)
        return _Arrival(shared, pairing, sorted({page.scan.path.parent for page in lacking}))


def _read(project: Project, other: Path, add_scans: bool, progress: Progress) -> _Arrival:
    if is_project(other) or other.name == PROJECT_FILE:
        try:
            return _read_project(project, other, add_scans, progress)
        except ReviewError:
            raise
        except DAMAGE as error:
            raise ReviewError(f"{other} is damaged. Nothing was merged.") from error
    if other.is_dir():
        raise ReviewError(f"{other} is not a project. Choose a folder with a {PROJECT_FILE}, or a {SUFFIX} file.")
    shared = read_work(other)
    check_work(shared, other)
    return _Arrival(shared, pair_pages(project, shared.pages, lambda page: page.picture, progress))


def _parts(shared: SharedWork, pairing: Pairing) -> list[tuple[Holder, Work]]:
    """Their work, each part with the user's page or volume that it is for."""
    parts: list[tuple[Holder, Work]] = []
    volumes: dict[tuple[str, str], dict[int, Page]] = defaultdict(dict)
    for page in shared.pages:
        if mine := pairing.pages.get(page.id):
            parts.append((mine.id, page.work))
            volumes[page.volume, mine.volume][page.id] = mine
    for (their_name, name), paired in volumes.items():
        if their_name in shared.volumes:
            parts.append((name, moved_volume(shared.volumes[their_name], shared.pages, paired)))
    return parts


def _combined(project: Project, shared: SharedWork, pairing: Pairing, progress: Progress) -> list[StoredWork]:
    """The pages and volumes on which they have news, with that taken in. Nothing is stored yet."""
    names = (project.author, shared.by)
    written = project.written | set(shared.handwriting)
    parts = _parts(shared, pairing)
    combined: dict[Holder, StoredWork] = {}
    for done, (holder, theirs) in enumerate(parts):
        progress(done / len(parts), "Comparing")
        work = combined.get(holder) or project.work.of(holder)
        if has_news(work, theirs):
            for reading in readings_of(work, theirs, names, written):
                work.ledger.learn(reading)
            combine(work, theirs)
            combined[holder] = work
    return list(combined.values())


def _take_categories(project: Project, shared: SharedWork) -> None:
    """Those that the user has never been asked about mean here what they mean there."""
    unknown = set(shared.handwriting) - {*project.written, *project.fact(Fact.NOT_HANDWRITING, [])}
    if unknown:
        project.set_fact(Fact.HANDWRITING, sorted((project.written | unknown) - {HANDWRITING}))


def _take(project: Project, shared: SharedWork, pairing: Pairing, progress: Progress) -> list[StoredWork]:
    """The slow part comes before the transaction, since that keeps the user's edits waiting."""
    before = project.work.progress_mark()
    combined = _combined(project, shared, pairing, stretch(progress, 0, 0.5))
    if not combined:
        return []
    with project.work.edit(f"Merge the work of {shared.by}") as edit:
        if project.work.progress_mark() != before:  # The user has gone on working meanwhile.
            combined = _combined(project, shared, pairing, silent)
        for done, work in enumerate(combined):
            progress(0.5 + 0.5 * done / len(combined), "Saving")
            edit.keep(work)
        kinds = project.settings.kinds
        if added := [kind for kind in dict.fromkeys(shared.kinds) if kind not in (*kinds, *FAAM_KINDS)]:
            edit.offer_kinds(kinds + added)
        _take_categories(project, shared)
    return combined


def merge(project: Project, other: Path, progress: Progress = silent, add_scans: bool = False) -> Merged:
    """One step to undo, and none if nothing is new. `other` is only read.

    With `add_scans`, a colleague's project also gives the pages that this one lacks. Like all pages, undo leaves them.
    """
    shared, pairing, folders, new_pages = _read(project, other, add_scans, stretch(progress, 0, 0.4))
    shared.by = one_line(shared.by)[:LONGEST_NAME]
    merged = Merged(shared.by, new_pages=new_pages, problems=in_words(lacking_pages(shared, pairing)), folders=folders)
    if pairing.by_name:
        merged.notes.append(
            f"{counted(pairing.by_name, 'page was', 'pages were')} matched by name and size alone, "
            "since the scans of one of the two projects could not be read."
        )
    combined = _take(project, shared, pairing, stretch(progress, 0.4, 1))
    for work in combined:
        merged.count_marks(work)
    merged.pages = sum(isinstance(work.holder, int) for work in combined)
    merged.volumes = len(combined) - merged.pages
    merged.conflicts = len(all_conflicts(project))
    return merged
