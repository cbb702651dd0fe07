"""Search pages for their systems and barlines, once, and keep what is found."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from faam_review.core.pages import Page
from faam_review.core.progress import Progress, silent
from faam_review.core.systems import PageSystems
from faam_review.project.batch.pages import for_pages
from faam_review.project.citing.volumes import by_volume, numbered_volume
from faam_review.project.review.analysing import likelihood_at_hand, load_scan
from faam_review.project.store.project import Project
from faam_review.vision.page.scan import Scan
from faam_review.vision.separators.network import Network
from faam_review.vision.systems.finding import find_systems


def systems_of(project: Project, page: Page, scan: Callable[[Page], Scan] = load_scan) -> PageSystems:
    """The shipped separator only helps against a ruled pencil line, which is not worth running it for."""
    pipeline = replace(project.settings.pipeline(page), separator=Network())
    return find_systems(pipeline.place(scan(page)), likelihood_at_hand(project, page, pipeline))


def search_page(project: Project, page: Page, scan: Callable[[Page], Scan] = load_scan) -> None:
    basis = project.citing.bases([page])[page.id]
    project.citing.keep_found(page, basis, systems_of(project, page, scan))


def unsearched(project: Project, pages: Sequence[Page]) -> list[Page]:
    """Those of `pages` whose bars are not known, and the earlier ones that their numbers wait for, in order."""
    wanted = []
    volumes = by_volume(project.pages())
    for name, chosen in by_volume(page for page in pages if page.root).items():
        ids = numbered_volume(project, name, volumes[name]).wanting({page.id for page in chosen})
        wanted += [page for page in volumes[name] if page.id in ids]
    return wanted


def find_bars(
    project: Project, pages: Sequence[Page], progress: Progress = silent, jobs: int | None = None
) -> list[str]:
    """Search all that is `unsearched`. Returns the messages of the pages that failed, whose bars stay unknown."""
    _, problems = for_pages(unsearched(project, pages), lambda page, _: search_page(project, page), progress, jobs)
    return problems
