"""Paste a library's link, see its pages, and choose which to fetch."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import (
    QApplication,
    QCheckBox,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QProgressBar,
    QStackedWidget,
    QWidget,
)

from faam_review.core.citing.description import listed
from faam_review.core.errors import ReviewError
from faam_review.core.progress import Progress
from faam_review.core.text import counted
from faam_review.formats.libraries.links import WHAT_TO_PASTE, Link, host_of, link_in
from faam_review.formats.libraries.lookup import Lead, NotAVolume, look_up
from faam_review.formats.libraries.volumes import Canvas, Volume, spans_of
from faam_review.formats.libraries.web import Web
from faam_review.gui.dialogs.library.sheet import Sheet
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets.dialog import Dialog
from faam_review.gui.widgets.parts import Role, button, column, having, holder, row, text, tip
from faam_review.gui.widgets.short_text import ShortText
from faam_review.project.jobs.libraries.ordering import Holding, holding_of, own_holding
from faam_review.project.store.project import Project

LANE = "link"
SHARE_OF_WINDOW = (0.8, 0.92)
"""Across and down."""
NOTE_WIDTH = 560
"""Points."""
DELAY_INTERVAL = 500
"""Milliseconds between looks at why the library has not answered."""
HOW_TO_CHOOSE = "To take only some pages, click them. Shift and a click takes all from the last click."

Take = Callable[[Volume, list[Canvas], bool], None]
"""Takes the chosen pages, and whether they are for the open project."""


class _Found(NamedTuple):
    volume: Volume
    here: Holding | None
    """In the open project."""
    own: Holding | None
    """In the project that the volume has by itself."""


def _find(web: Web, link: Link, project: Project | None, delays: list[str], progress: Progress) -> _Found | NotAVolume:
    def watch(delay: str) -> None:
        progress(0, delay)
        delays[:] = [delay]

    try:
        volume = look_up(web, link.address, watch)
    except NotAVolume as other:
        return other
    return _Found(volume, holding_of(project, volume) if project else None, own_holding(volume))


class LibraryDialog(Dialog):
    def __init__(self, parent: QWidget, state: WindowState, take: Take) -> None:
        super().__init__(parent, "Open a library’s link")
        self._state = state
        self._take = take
        self._web: Web | None = None
        self._found: _Found | None = None
        self._delays = [""]
        """Where the search notes what it is waiting for."""
        self._is_typing = False
        self._clock = QTimer(self, interval=DELAY_INTERVAL)

        self.link = having(QLineEdit(), accessibleName="Link", placeholderText="https://…/manifest.json")
        self.show_pages = button("Show the pages", self.look_up)
        self.headline = text(bold=True, scale=1.2)
        self.note = text()
        self.delay = text(quiet=True)
        self.busy = having(QProgressBar(), textVisible=False, objectName="thin", maximum=0)
        self.leads = having(QListWidget(), accessibleName="Volumes")
        self.title = ShortText()
        self.source = ShortText()
        self.rights = ShortText()
        self.sheet = Sheet(state.jobs)
        self.numbers = having(QLineEdit(), accessibleName="Images", placeholderText="All, or such as 1-12, 30")
        self.numbers.setClearButtonEnabled(True)
        self.advice = ShortText()
        self.add = QCheckBox("Add them to the open project")
        self.body = QStackedWidget()
        self._lay_out(parent)

        self.link.textEdited.connect(self._link_edited)
        self.leads.itemClicked.connect(self._follow)
        self.leads.itemActivated.connect(self._follow)
        self.numbers.textEdited.connect(self._numbers_edited)
        self.sheet.selectionModel().selectionChanged.connect(self._selection_changed)
        self.add.toggled.connect(self._show_holding)
        self._clock.timeout.connect(lambda: self.delay.setText(self._delays[0]))
        self.finished.connect(self._forget)
        self._say(WHAT_TO_PASTE)

    def _lay_out(self, parent: QWidget) -> None:
        self.title.setFont(self.headline.font())
        for quiet in (self.rights, self.advice):
            quiet.setForegroundRole(self.delay.foregroundRole())
        self.leads.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.leads.setSpacing(3)
        said = holder(column(self.headline, self.note, self.busy, self.delay, self.leads))
        said.setFixedWidth(NOTE_WIDTH)
        self.body.addWidget(holder(column(None, row(None, said, None), None)))
        heading = column(self.title, self.source, self.rights)
        heading.setSpacing(2)
        self.numbers.setFixedWidth(32 * self.fontMetrics().averageCharWidth())
        choosing = row(text("Images", wrap=False), self.numbers, self.advice)
        choosing.setStretchFactor(self.advice, 1)
        self.body.addWidget(holder(column(heading, self.sheet, choosing)))
        self.lay_out("Fetch", row(self.link, self.show_pages), self.body, beside=holder(row(self.add)))
        across, down = SHARE_OF_WINDOW
        self.resize(round(parent.window().width() * across), round(parent.window().height() * down))

    # The link

    def open_link(self, pasted: str) -> None:
        self.link.setText(pasted.strip())
        self.link.setCursorPosition(0)
        self.look_up()

    def _link_edited(self, typed: str) -> None:
        """What is pasted is looked up at once. What is typed waits for Enter."""
        if typed.strip() and typed.split() == QApplication.clipboard().text().split():
            self.look_up()
        else:
            self._forget()
            self._say(WHAT_TO_PASTE)

    def look_up(self) -> None:
        self._forget()
        try:
            link = link_in(self.link.text())
        except ReviewError as error:
            self._say(str(error))
            return
        self._say(f"Asking {host_of(link.address)}…", is_busy=True)
        self._web = Web(link.address)
        self._delays = [""]
        project = self._state.project if self._state.is_open else None
        work = partial(_find, self._web, link, project, self._delays)
        self._state.jobs.start(LANE, work, partial(self._show, link), failed=self._say)

    def _forget(self) -> None:
        self._state.jobs.drop(LANE)
        self._found = None
        self.sheet.show_pages(None, [])
        if self._web:
            self._web.close()
        self._web = None

    def _say(self, words: str, leads: list[Lead] | None = None, is_busy: bool = False) -> None:
        """In place of pages. The first sentence stands out."""
        first, _, rest = words.partition(". ")
        self.headline.setText(first.removesuffix("."))
        self.note.setText(rest)
        self.note.setVisible(bool(rest))
        self.delay.clear()
        self.busy.setVisible(is_busy)
        self.delay.setVisible(is_busy)
        if is_busy:
            self._clock.start()
        else:
            self._clock.stop()
        self.leads.clear()
        for lead in leads or []:
            item = QListWidgetItem(lead.title, self.leads)
            item.setData(Role.UserRole, lead.address)
            item.setToolTip(tip(f"{lead.title}\n{lead.address}"))
        self.leads.setVisible(bool(leads))
        self.body.setCurrentIndex(0)
        self.add.hide()
        self.ok.setText("Fetch")
        self.ok.setEnabled(False)
        self.show_pages.setDefault(True)

    def _follow(self, item: QListWidgetItem) -> None:
        # Later, since this empties the list that is still handling the click.
        QTimer.singleShot(0, self, partial(self.open_link, item.data(Role.UserRole)))

    # The pages

    def _show(self, link: Link, found: _Found | NotAVolume) -> None:
        if isinstance(found, NotAVolume):
            self._say(str(found), found.leads)
            return
        self._clock.stop()
        volume = found.volume
        about = volume.description
        source = listed(about.composer, about.edition, about.library, about.shelfmark)
        for line, words in ((self.title, volume.title), (self.source, source), (self.rights, about.rights)):
            line.setText(words)
            line.setToolTip(tip(words))
            line.setVisible(bool(words))
        self.add.setChecked(found.here is not None)
        self.add.setVisible(self._state.is_open and found.here is None)
        self._found = found
        self.sheet.show_pages(self._web, volume.canvases)
        self.body.setCurrentIndex(1)
        self.ok.setDefault(True)
        self.sheet.setFocus()
        self._show_holding()
        waiting = self._holding.waiting
        self.sheet.choose(spans_of(canvas for canvas in volume.canvases if canvas.identity in waiting))
        self._selection_changed()
        shown_by_viewer = (canvas for canvas in volume.canvases if canvas.identity == link.canvas)
        self.sheet.look_at(next(shown_by_viewer, volume.canvases[0]))

    @property
    def _holding(self) -> Holding:
        """Of the project that the pages would go to."""
        found = self._found
        held = found and (found.here if self.add.isChecked() else found.own)
        return held or Holding(set(), set())

    @property
    def _wanted(self) -> list[Canvas]:
        """With none chosen, all."""
        canvases = self.sheet.chosen or self.sheet.pages.canvases
        return [canvas for canvas in canvases if canvas.identity not in self._holding.fetched]

    def _show_holding(self) -> None:
        self.sheet.pages.had = self._holding.fetched
        self.sheet.viewport().update()
        self._count()

    def _numbers_edited(self, numbers: str) -> None:
        assert self._found
        try:
            chosen = self._found.volume.chosen(numbers) if numbers.strip() else []
        except ReviewError as error:
            self.advice.setText(str(error))
            self.ok.setEnabled(False)
            return
        self._is_typing = True
        self.sheet.choose(spans := spans_of(chosen))
        self._is_typing = False
        if spans:
            self.sheet.look_at(self.sheet.pages.canvases[spans[-1][0] - 1])
        self._count()

    def _selection_changed(self) -> None:
        if not self._is_typing:
            spans = spans_of(self.sheet.chosen)
            self.numbers.setText(", ".join(str(first) if first == last else f"{first}-{last}" for first, last in spans))
            self._count()

    def _count(self) -> None:
        if not self._found:
            return
        wanted = len(self._wanted)
        is_all = wanted == len(self._found.volume.canvases) > 1
        if wanted:
            self.ok.setText(f"Fetch {'all ' if is_all else ''}{counted(wanted, 'page')}")
        else:
            self.ok.setText("Open")
        self.ok.setEnabled(True)
        self.advice.setText(HOW_TO_CHOOSE)

    def accept(self) -> None:
        assert self._found
        chosen = self._found.volume, self._wanted, self.add.isChecked()
        super().accept()
        self._take(*chosen)
