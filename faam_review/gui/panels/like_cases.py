"""The offer that follows a fix: "14 more like this in the volume", as crops, and one key to fix them too."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QModelIndex, Qt, Signal
from PySide6.QtGui import QIcon, QPainter, QPen
from PySide6.QtWidgets import QAbstractItemView, QSizePolicy, QToolButton, QWidget

from faam_review.core.progress import Progress
from faam_review.core.text import counted
from faam_review.gui.state.jobs import ignore
from faam_review.gui.state.pictures import Pictures
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets.crop_list import CropList, CropModel
from faam_review.gui.widgets.parts import button, column, having, literal, row, text
from faam_review.project.review.labelling import Fix
from faam_review.project.review.like_cases import offers
from faam_review.project.review.like_cases.offers import Case, Deed, Example, Offer
from faam_review.project.review.pictures import CROP

KEY = "Y"
SEARCH = "like cases"
READ_AHEAD = "like cases ahead"
"""Lanes. A new fix drops the last one's search, but not the reading, which serves every search."""
MOST_OFFERED = 90
"""Cases at a time: about as many crops as anyone looks over before pressing a key. The rest is offered afterwards."""
CROP_WIDTH = 56
"""Points. Four fit in a row."""
DROPPED_OPACITY = 0.3
STRIKE_WIDTH = 5
"""Pixels of a crop."""


def _struck_out(icon: QIcon) -> QIcon:
    crop = icon.pixmap(*CROP)
    crop.setDevicePixelRatio(1)
    struck = crop.copy()
    struck.fill(Qt.GlobalColor.transparent)
    with QPainter(struck) as painter:
        painter.setOpacity(DROPPED_OPACITY)
        painter.drawPixmap(0, 0, crop)
        painter.setOpacity(1)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(Qt.GlobalColor.gray, STRIKE_WIDTH))
        painter.drawLine(crop.rect().bottomLeft(), crop.rect().topRight())
    return QIcon(struck)


def _deed_in_words(example: Example, count: int) -> str:
    if example.deed is Deed.NAME:
        return f"Give {count} the kind “{example.fix.kind}”"
    return f"Take {count} more as handwriting" if example.deed is Deed.TAKE else f"Reject {count} more"


def _further_in_words(offer: Offer) -> str:
    return f"Search {counted(len(offer.unsearched), 'more page')}"


class LikeCases(QWidget):
    """Hidden while there is no offer. One stays until it is answered or replaced, or the page is turned."""

    changed = Signal()

    def __init__(self, state: WindowState, pictures: Pictures) -> None:
        super().__init__()
        self.state = state
        self.offer: Offer | None = None
        self._pictures = pictures
        self._sought: Example | None = None
        """Of the latest fix, which may have found nothing so far."""
        self._dropped: set[tuple[int, int]] = set()
        """Keys of the cases that the user has taken out of the offer."""
        self._spared: set[tuple[Deed, tuple[int, int]]] = set()
        """Those that were dropped from earlier offers. The user has seen them, and is not asked again."""

        self.model = CropModel[Case](
            picture=self._picture,
            caption=lambda _: None,
            tooltip=lambda case: f"{case.page.name}\nClick to leave this one as it is.",
        )
        self.list = CropList("Like cases", self.model, CROP_WIDTH, caption_lines=0)
        self.title = text(bold=True)
        self.advice = text("Click any that should stay as it is. The least alike come first.", quiet=True)
        self.yes = button("", self.apply)
        self.further = button("", lambda: self._search_all_pages(self.offer))
        self.no = having(QToolButton(autoRaise=True), text="✕", toolTip="Leave them all as they are.")
        self._lay_out()

        self.list.clicked.connect(self._drop_or_keep)
        self.no.clicked.connect(self.dismiss)
        pictures.arrived.connect(self.list.redraw)
        state.opened.connect(self._spared.clear)
        state.fixed.connect(self._follow_fix)
        state.edited.connect(self._follow_edit)
        for change in (state.page_changed, state.model_changed, state.overruled):
            change.connect(self.dismiss)
        self.hide()

    def _lay_out(self) -> None:
        self.no.setAccessibleName("Leave the like cases as they are")
        self.yes.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)  # A kind's name may be long.
        self.list.setSelectionMode(QAbstractItemView.SelectionMode.NoSelection)
        self.list.setMinimumHeight(self.list.gridSize().height())
        for control in (self.list, self.yes, self.no, self.further):
            control.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        head = row(self.title, self.no)
        head.setStretchFactor(self.title, 1)
        self.setLayout(column(head, self.advice, self.list, self.yes, self.further))

    @property
    def chosen(self) -> list[Case]:
        return [case for case in self.model.entries if case.key not in self._dropped]

    def apply(self) -> None:
        state = self.state
        offer = self.offer
        if offer is None or not self.chosen:
            return
        shown = {case.key for case in self.model.entries}
        count = state.do(offers.apply, state.project, offer.example, self.chosen)
        if count is None:
            return
        self._spared.update((offer.example.deed, key) for key in self._dropped)
        self._show(replace(offer, cases=[case for case in offer.cases if case.key not in shown]))
        news = f"Done for {counted(count, 'more mark')}. One undo takes it back."
        if offer.unsearched and self.offer is None:
            state.offered.emit(news, {_further_in_words(offer): partial(self._search_all_pages, offer)})
        else:
            state.told.emit(news)

    def dismiss(self) -> None:
        self.state.jobs.drop(SEARCH)
        self._sought = None
        self._show(None)

    # The search

    def _follow_fix(self, fix: Fix) -> None:
        review = self.state.review
        if review and review.page.id == fix.page_id:
            self.state.jobs.start(
                "example", lambda _: Example.of(review, fix), self._begin, failed=ignore, supersede=False
            )

    def _begin(self, example: Example | None) -> None:
        """The nearest pages first, so that something is on offer at once, however long the volume is."""
        if example:
            self._sought = example
            self._search(only_near=True)

    def _search(self, only_near: bool) -> None:
        example = self._sought
        if example is None:
            return
        project = self.state.project
        own_page = self.state.pages[example.fix.page_id]

        def work(progress: Progress) -> Offer:
            offers.look_through_pages(project, [own_page], progress)
            return offers.search(project, example, progress, only_near)

        done = self._take_and_read_on if only_near else self._take
        self.state.jobs.start(SEARCH, work, done, failed=ignore, supersede=only_near)

    def _take_and_read_on(self, offer: Offer) -> None:
        self._take(offer)
        if offer.unsearched:
            work = partial(offers.look_through_pages, self.state.project, offer.ahead)
            self.state.jobs.start(
                READ_AHEAD, work, lambda _: self._search(only_near=False), failed=ignore, supersede=False
            )

    def _take(self, offer: Offer) -> None:
        """The user has gone on working meanwhile."""
        project = self.state.project
        if not offer.example.still_holds(project):
            return
        changed = {case.page.id for case in offer.cases if self.state.pages[case.page.id].stamp != case.page.stamp}
        unseen = [case for case in offer.cases if (offer.example.deed, case.key) not in self._spared]
        cases = offers.still_open(project, unseen, changed)
        if cases:
            self._show(replace(offer, cases=cases))
            if not self.isVisible():
                self.state.told.emit(f"{self.title.text()}. Press {KEY} to see them.")

    def _search_all_pages(self, offer: Offer | None) -> None:
        if offer is None:
            return
        project = self.state.project

        def work(progress: Progress) -> tuple[Offer, list[str]]:
            problems = offers.look_through_pages(project, offer.unsearched, progress, jobs=None)
            return offers.search(project, offer.example), problems

        self.state.jobs.start("all like cases", work, self._take_all_pages, title="Looking for like cases")

    def _take_all_pages(self, result: tuple[Offer, list[str]]) -> None:
        offer, problems = result
        self._take(offer)
        if problems:
            self.state.told.emit(f"{counted(len(problems), 'page')} could not be searched. {problems[0]}")
        elif self.offer is None:
            self.state.told.emit("There are no more like that in the volume.")

    def _follow_edit(self) -> None:
        offer = self.offer
        project = self.state.project if self.state.is_open else None
        if offer and project and (step := project.last_step):
            holds = offer.example.still_holds(project)
            self._show(replace(offer, cases=offers.still_open(project, offer.cases, step.pages)) if holds else None)

    # What is shown

    def _show(self, offer: Offer | None) -> None:
        if not (offer and self.offer and offer.example is self.offer.example):
            self._dropped.clear()
        self.offer = offer if offer and offer.cases else None
        cases = self.offer.cases[:MOST_OFFERED][::-1] if self.offer else []
        if [case.key for case in cases] != [case.key for case in self.model.entries]:
            self.model.show_entries(cases)
        self.setVisible(bool(cases))
        self._show_words()
        self.changed.emit()

    def _show_words(self) -> None:
        offer = self.offer
        if offer is None:
            return
        where = "so far" if offer.unsearched else "in the volume"
        self.title.setText(f"{len(offer.cases):,} more like this {where}")
        self.yes.setText(literal(f"{_deed_in_words(offer.example, len(self.chosen))} ({KEY})"))
        self.yes.setEnabled(bool(self.chosen))
        self.further.setText(f"{_further_in_words(offer)} of the volume")
        self.further.setVisible(bool(offer.unsearched))

    def _picture(self, case: Case) -> QIcon:
        icon = self._pictures.lit(case.page.id, case.ink.box, case.ink)
        return _struck_out(icon) if case.key in self._dropped else icon

    def _drop_or_keep(self, index: QModelIndex) -> None:
        self._dropped ^= {self.model.entries[index.row()].key}
        self.list.redraw()
        self._show_words()
