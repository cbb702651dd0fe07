"""Edits to what marks are cited by. Each is one step to undo, and none changes a page's status."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from faam_review.core.citing.description import FIELDS, Description
from faam_review.core.citing.numbers import Bar, Number
from faam_review.core.citing.page_bars import PageBars
from faam_review.core.citing.page_labels import label_after
from faam_review.core.errors import ReviewError
from faam_review.core.pages import Page
from faam_review.core.systems import PageSystems
from faam_review.core.text import counted, one_line
from faam_review.project.store.project import Project


def _bars_of(project: Project, page: Page) -> PageBars:
    bars = project.citing.bars([page]).get(page.id)
    if bars is None:
        raise ReviewError(f"The bars of {page.name} have not been found yet.")
    return bars


def _keep(project: Project, page: Page, bars: PageBars, title: str) -> None:
    """From its first edit on, a page keeps all its bars as the user has seen them."""
    with project.edit(title, page.id) as edit:
        edit.set_bars(page, bars)


def set_systems(project: Project, page: Page, systems: PageSystems, title: str) -> None:
    """Typed numbers stay where they are."""
    _keep(project, page, _bars_of(project, page).with_systems(systems), title)


def remove_system(project: Project, page: Page, index: int) -> None:
    _keep(project, page, _bars_of(project, page).without_system(index), "Remove a system")


def number_bar(project: Project, page: Page, bar: Bar, number: Number | None, movement: str = "") -> None:
    """Later bars follow. With a `movement`, one of that title begins here. With None, the bar is counted again."""
    bars = _bars_of(project, page).with_number(bar.system, bar.index, number, one_line(movement))
    bars = bars.with_second_part(bar.system, bar.index, is_one=False)
    _keep(project, page, bars, "Count a bar again" if number is None else f"Number a bar {number}")


def join_to_bar_before(project: Project, page: Page, bar: Bar) -> None:
    """It shares that one's number, whatever this becomes."""
    bars = _bars_of(project, page).with_number(bar.system, bar.index, None)
    _keep(project, page, bars.with_second_part(bar.system, bar.index, is_one=True), "Count two parts as one bar")


def confirm_bars(project: Project, page: Page, first: Bar) -> None:
    """The page's `first` bar keeps its number from now on, whatever changes on earlier pages."""
    if first.number is None:
        raise ReviewError("The earlier pages have not been counted yet. Wait for that, or type the first bar’s number.")
    bars = _bars_of(project, page)
    if not first.is_typed:
        bars = bars.with_number(0, 0, first.number)
    _keep(project, page, replace(bars, is_confirmed=True), "Confirm the bar numbers")


def unconfirm_bars(project: Project, page: Page, first: Bar) -> None:
    """The page's `first` bar follows the earlier pages again, unless that would change it."""
    bars = _bars_of(project, page)
    if first.number == first.counted and not first.begins_movement:
        bars = bars.with_number(0, 0, None)
    _keep(project, page, replace(bars, is_confirmed=False), "Take back the confirming of the bars")


def start_afresh(project: Project, page: Page, found: PageSystems) -> PageBars:
    """Take what a new search has `found`. Typed numbers stay, but nobody has checked these barlines."""
    before = project.citing.bars([page]).get(page.id, PageBars())
    after = replace(before.with_systems(found), is_confirmed=False)
    _keep(project, page, after, "Find the bars again")
    return after


def labels_for(pages: Sequence[Page], first: str) -> dict[int, str]:
    """By id, a run of labels. One that does not count, like "front cover", is only for the first page."""
    first = one_line(first)
    if not first:
        return {page.id: "" for page in pages}
    later = {page.id: label_after(first, at) for at, page in enumerate(pages)}
    return {page_id: label for page_id, label in later.items() if label} | {pages[0].id: first}


def label_pages(project: Project, labels: Mapping[int, str]) -> None:
    """By page id. An empty label takes the page's away."""
    with project.edit(f"Label {counted(len(labels), 'page')}", next(iter(labels), None)) as edit:
        for page_id, label in labels.items():
            edit.label_page(page_id, label)


def _tidied(description: Description) -> Description:
    media = {colour: one_line(medium) for colour, medium in description.media.items() if medium.strip()}
    return Description(**{name: one_line(getattr(description, name)) for name in FIELDS}, media=media)


def describe_volume(project: Project, volume: str, description: Description) -> None:
    with project.edit("Describe the volume") as edit:
        edit.describe_volume(volume, _tidied(description))


def assign_hands(project: Project, volume: str, media: Mapping[str, str], hands: Mapping[str, Iterable[int]]) -> None:
    """Say what each colour of a volume is written in, and give each hand its marks, by id."""
    description = replace(project.citing.description(volume), media=media)
    with project.edit("Say who wrote in which colour") as edit:
        edit.describe_volume(volume, _tidied(description))
        for hand, mark_ids in hands.items():
            for mark_id in mark_ids:
                edit.describe_mark(mark_id, {"hand": one_line(hand)})
