"""Fetch the pages that a project is waiting for. Each becomes a page as soon as it is there."""

from dataclasses import dataclass
from itertools import chain, count
from pathlib import Path

from faam_review.core.progress import Progress
from faam_review.formats.files.scratch import sweep
from faam_review.formats.files.writing import whole
from faam_review.formats.libraries.images import Fetched, full_image
from faam_review.formats.libraries.volumes import Canvas, Volume
from faam_review.formats.libraries.web import Failed, Refused, Unavailable, Web, pause
from faam_review.formats.scans import pages_of
from faam_review.project.store.project import Project
from faam_review.project.store.records.facts import Fact
from faam_review.project.store.records.libraries import Loan

SCANS_FOLDER = "scans"
"""In the project's own folder, so that they move with it."""
BETWEEN_PAGES = 0.5
"""Seconds of rest for the library's server."""
MOST_FAILURES = 5
"""Pages of a volume in a row. After so many, the rest would only fail too."""


@dataclass
class _Source:
    """A volume during one run."""

    web: Web
    canvases: dict[str, Canvas]
    failures: int = 0
    """Since a page last came."""
    is_given_up: bool = False


def _new_path(project: Project, loan: Loan, canvas: Canvas, suffix: str) -> Path:
    """By the canvas's number, which another may have had before the library changed its manifest."""
    folder = project.folder / SCANS_FOLDER / loan.tag
    taken = {Path(page.path).stem for page in project.pages() if page.volume == loan.volume}
    number = f"{canvas.number:04}"
    stems = chain([number], (f"{number}-{repeat}" for repeat in count(2)))
    return folder / f"{next(stem for stem in stems if stem not in taken)}{suffix}"


def _save(path: Path, image: Fetched) -> None:
    sweep(path.parent)
    with whole(path, guarded=False) as scratch:
        scratch.write_bytes(image.data)


class Fetch:
    """One run through what is waiting. A page that fails goes on waiting, for the next run."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self._sources: dict[str, _Source] = {}
        self._tried: set[tuple[str, str]] = set()
        """The tag and the canvas of each page that this run has asked for."""
        self.arrived = 0
        self.problems: list[str] = []
        self.notes: list[str] = []

    def close(self) -> None:
        for source in list(self._sources.values()):  # A page may still be on its way, on another thread.
            source.web.close()

    def _ahead(self) -> list[tuple[Loan, str]]:
        given_up = {tag for tag, source in self._sources.items() if source.is_given_up}
        loans = [loan for loan in self._project.libraries.loans() if loan.tag not in given_up]
        return [(loan, canvas) for loan in loans for canvas in loan.waiting if (loan.tag, canvas) not in self._tried]

    @property
    def left(self) -> int:
        """How many pages this run has yet to ask for."""
        return len(self._ahead())

    def _source(self, loan: Loan, identity: str) -> _Source:
        """The manifest is read again if pages have been ordered from a newer one."""
        source = self._sources.setdefault(loan.tag, _Source(Web(loan.address), {}))
        if identity not in source.canvases:
            volume = Volume.of(self._project.libraries.manifest(loan), loan.address)
            source.canvases = {canvas.identity: canvas for canvas in volume.canvases}
        return source

    def next_page(self, progress: Progress) -> None:
        """Its progress is that of the one page. Only a failure of the project itself, such as a full disk, raises."""
        ahead = self._ahead()
        if not ahead:
            return
        loan, identity = ahead[0]
        source = self._source(loan, identity)
        canvas = source.canvases[identity]
        if self._tried:
            pause(BETWEEN_PAGES, lambda _: progress(0, ""))
        self._tried.add((loan.tag, identity))
        try:
            self._keep(loan, canvas, full_image(source.web, canvas.picture, progress))
        except Unavailable as error:
            source.is_given_up = True
            self.problems.append(str(error))
        except (Refused, Failed) as error:
            source.failures += 1
            source.is_given_up = source.failures >= MOST_FAILURES
            self.problems.append(f"{canvas.name} of {loan.volume}: {error}")
            self._note(loan.tag, identity, page_id=None)
        else:
            source.failures = 0
            self.arrived += 1

    def _note(self, tag: str, identity: str, page_id: int | None) -> None:
        """A canvas without a page goes last, so that some which always fail cannot hold up the others."""
        libraries = self._project.libraries
        with self._project.transaction():
            loan = libraries.loan(tag)  # Afresh, since more may have been ordered meanwhile.
            assert loan
            loan.waiting = [other for other in loan.waiting if other != identity]
            if page_id is None:
                loan.waiting.append(identity)
            else:
                loan.pages[identity] = page_id
            libraries.keep(loan)

    def _keep(self, loan: Loan, canvas: Canvas, image: Fetched) -> None:
        if canvas.identity in loan.pages:
            self._put_back(loan, canvas, image)
        else:
            self._add(loan, canvas, image)
        self._project.find_roots()
        if image.full_width:
            self.notes.append(
                f"{canvas.name} of {loan.volume} is {image.size[0]:,} pixels wide. The library has it at "
                f"{image.full_width:,}, but does not give that out."
            )

    def _add(self, loan: Loan, canvas: Canvas, image: Fetched) -> None:
        project = self._project
        path = _new_path(project, loan, canvas, image.suffix)
        _save(path, image)
        scan = pages_of(path)[0]
        with project.transaction():
            project.roots.add_pages(path.parent, [(scan, loan.volume)])
            project.roots.find()
            page = next(page for page in project.pages() if page.volume == loan.volume and page.path == path.name)
            # Its place among the project's pages would not do for a citation, where only some are taken.
            project.citing.import_label(page, canvas.label or f"image {canvas.number}")
            project.set_fact(Fact.UNSETTLED, True)
            self._note(loan.tag, canvas.identity, page.id)

    def _put_back(self, loan: Loan, canvas: Canvas, image: Fetched) -> None:
        """The scan of a page has been lost, or was not sent along with the project."""
        project = self._project
        page = project.page(loan.pages[canvas.identity])
        if image.size != page.scan.size:
            raise Refused("The library now gives it in another size, which its marks would not fit.")
        path = project.folder / SCANS_FOLDER / loan.tag / Path(page.path).name
        _save(path, image)
        with project.transaction():
            project.roots.move_pages(path.parent, {page.id: path})
            self._note(loan.tag, canvas.identity, page.id)

    def run(self, progress: Progress) -> None:
        """All of them."""
        total = self.left
        while left := self.left:
            done = max(total - left, 0)

            def of_page(share: float, waiting: str, done: int = done) -> None:
                progress((done + share) / total, waiting or f"Fetching page {done + 1:,} of {total:,}")

            self.next_page(of_page)
