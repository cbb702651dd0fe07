"""Addresses among the scans that a command or a program names."""

from collections.abc import Iterable, Sequence
from contextlib import closing
from os import PathLike
from pathlib import Path

from faam_review.core.errors import ReviewError
from faam_review.core.progress import Progress, silent
from faam_review.core.text import counted
from faam_review.formats.libraries.links import is_link, link_in
from faam_review.formats.libraries.lookup import NotAVolume, look_up
from faam_review.formats.libraries.volumes import Canvas, Volume
from faam_review.formats.libraries.web import Web
from faam_review.project.jobs.importing.bringing_in import bring_in
from faam_review.project.jobs.importing.summary import Summary
from faam_review.project.jobs.libraries.fetching import Fetch
from faam_review.project.jobs.libraries.ordering import order, still_to_fetch
from faam_review.project.store.project import Project

LEADS_SHOWN = 20


def _with_leads(error: NotAVolume) -> str:
    lines = [str(error)]
    for title, address in error.leads[:LEADS_SHOWN]:
        lines.append(f"  {address}" if title == address else f"  {address}  {title}")
    if len(error.leads) > LEADS_SHOWN:
        lines.append(f"  and {len(error.leads) - LEADS_SHOWN:,} more")
    return "\n".join(lines)


class GivenScans:
    """Files, folders and links. `look_up` comes before a project is made, so that a wrong link leaves no empty one."""

    def __init__(self, places: Iterable[str | PathLike[str]]) -> None:
        given = list(places)
        self.links = [place for place in given if isinstance(place, str) and is_link(place)]
        self.paths = [Path(place) for place in given if place not in self.links]
        self._wanted: list[tuple[Volume, list[Canvas]]] = []
        self._problems: list[str] = []

    def look_up(self, numbers: str = "", progress: Progress = silent) -> None:
        """`numbers` are as in `Volume.chosen`. This raises only if nothing is left to bring in."""
        for link in self.links:
            try:
                address = link_in(link).address
                with closing(Web(address)) as web:
                    volume = look_up(web, address, lambda waiting: progress(0, waiting or "Asking the library"))
                self._wanted.append((volume, volume.chosen(numbers)))
            except ReviewError as error:
                why = _with_leads(error) if isinstance(error, NotAVolume) else str(error)
                self._problems.append(f"{link}: {why}" if len(self.links) > 1 else why)
        if self._problems and not (self._wanted or self.paths):
            raise ReviewError("\n".join(self._problems))

    def bring_in(self, project: Project, truths: Sequence[Path], progress: Progress = silent) -> Summary:
        """With any link, what an earlier fetch has left of other volumes comes too."""
        for volume, canvases in self._wanted:
            order(project, volume, canvases)
        with closing(Fetch(project)) as fetch:
            if self._wanted:
                fetch.run(progress)
        summary = bring_in(project, self.paths, truths, progress)
        summary.pages += fetch.arrived
        summary.notes += fetch.notes
        summary.problems += self._problems + fetch.problems
        if self._wanted and (missing := still_to_fetch(project)):
            summary.problems.append(f"Still to fetch: {counted(missing, 'page')}. Give the address again to go on.")
        return summary
