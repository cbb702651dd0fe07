"""Addresses among the scans that a command or a program names."""

from collections.abc import Iterable, Sequence
from contextlib import closing
from os import PathLike
from pathlib import Path
from typing import NamedTuple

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


class Wanted(NamedTuple):
    volume: Volume
    canvases: list[Canvas]


def paths_and_links(places: Iterable[str | PathLike[str]]) -> tuple[list[Path], list[str]]:
    given = list(places)
    links = [place for place in given if isinstance(place, str) and is_link(place)]
    return [Path(place) for place in given if place not in links], links


def _with_leads(error: NotAVolume) -> ReviewError:
    lines = [str(error)]
    for title, address in error.leads[:LEADS_SHOWN]:
        lines.append(f"  {address}" if title == address else f"  {address}  {title}")
    if len(error.leads) > LEADS_SHOWN:
        lines.append(f"  and {len(error.leads) - LEADS_SHOWN:,} more")
    return ReviewError("\n".join(lines))


def wanted_at(link: str, numbers: str = "", progress: Progress = silent) -> Wanted:
    """`numbers` are as in `Volume.chosen`."""
    address = link_in(link).address
    try:
        with closing(Web(address)) as web:
            volume = look_up(web, address, lambda waiting: progress(0, waiting or "Asking the library"))
    except NotAVolume as error:
        raise _with_leads(error) from error
    return Wanted(volume, volume.chosen(numbers))


def bring_in_all(
    project: Project,
    wanted: Sequence[Wanted],
    scans: Sequence[Path],
    truths: Sequence[Path],
    progress: Progress = silent,
) -> Summary:
    """As `bring_in`, after the `wanted` pages and whatever an earlier fetch has left."""
    if not wanted:
        return bring_in(project, scans, truths, progress)
    for volume, canvases in wanted:
        order(project, volume, canvases)
    with closing(Fetch(project)) as fetch:
        fetch.run(progress)
    summary = bring_in(project, scans, truths, progress)
    summary.pages += fetch.arrived
    summary.notes += fetch.notes
    summary.problems += fetch.problems
    if missing := still_to_fetch(project):
        summary.problems.append(f"Still to fetch: {counted(missing, 'page')}. Give the address again to go on.")
    return summary
