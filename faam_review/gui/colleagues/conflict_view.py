"""The part of "To check" that shows a conflict with a colleague: both versions side by side, and the three answers."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QCheckBox, QWidget

from faam_review.core.text import counted
from faam_review.gui.colleagues.open_conflicts import OpenConflicts
from faam_review.gui.colleagues.version_card import PICTURE, VersionCard
from faam_review.gui.colleagues.version_picture import version_picture
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets.images import picture_of
from faam_review.gui.widgets.parts import button, column, holder, row, text
from faam_review.project.merging import wording
from faam_review.project.merging.conflicts import Choice, Conflict, settle

ANSWERS = {Choice.MINE: "Mine (Enter)", Choice.THEIRS: "Theirs (X)", Choice.BOTH: "Both (M)"}
KEYS_HINT = "Enter keeps yours · X theirs · M both"
SHARPNESS = 3
"""Pixels of a picture for each point, so that it stays sharp on a fine screen and in a wider panel."""


class ConflictView(QWidget):
    """It shows the open page's conflicts one at a time. On any other page it is a button that leads to them."""

    changed = Signal()
    hinted = Signal(str)
    """What the keys do, once they are its own."""

    def __init__(self, state: WindowState) -> None:
        super().__init__()
        self.state = state
        self.conflicts = OpenConflicts(state)
        self.shown: Conflict | None = None
        self._was_gone_to = False
        """Whether the user has been shown its place on the page."""
        self._goes_to_first = False

        self.question = text()
        self.cards = (VersionCard("Mine"), VersionCard("Theirs"))
        self.answers = {choice: button(words, partial(self.keep, choice)) for choice, words in ANSWERS.items()}
        self.for_the_page = QCheckBox()
        self.advice = text(quiet=True)
        self.lead = button("", partial(self.step, 1))
        self.body = holder(
            column(self.question, row(*self.cards), row(*self.answers.values()), self.for_the_page, self.advice)
        )
        for control in (*self.answers.values(), self.for_the_page, self.lead):  # The keys stay with the page.
            control.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setLayout(column(self.body, self.lead))

        for card in self.cards:
            card.clicked.connect(lambda: self._go_to(self.shown))
        self.conflicts.changed.connect(self._follow_list)
        state.page_changed.connect(self._follow_list)
        state.scan_changed.connect(self._draw)
        state.review_changed.connect(self._draw_once_placed)
        state.selection_changed.connect(self._show_advice)
        self._drawn_for: object = None
        self._follow_list()

    @property
    def has_the_keys(self) -> bool:
        """Only while nothing else is highlighted, since a key always acts on what is."""
        highlighted = {mark.id for mark in self.state.highlighted}
        return bool(self.shown and self._was_gone_to and highlighted == self.shown.mark_ids)

    @property
    def _on_this_page(self) -> list[Conflict]:
        page = self.state.page
        return [conflict for conflict in self.conflicts.listed if page and conflict.page.id == page.id]

    def go_to_first(self) -> None:
        """As soon as they are listed, as after a merge."""
        self._goes_to_first = True
        self._follow_list()

    def step(self, by: int) -> None:
        """Go so many further on, round at the ends. One that is shown but was not yet gone to comes first."""
        listed = self.conflicts.listed
        if self.shown in listed and self.shown:
            self._go_to(listed[(listed.index(self.shown) + (by if self.has_the_keys else 0)) % len(listed)])
        elif listed:
            self._go_to(listed[0])

    def let_go(self) -> None:
        self._was_gone_to = False
        self._show_advice()

    def keep(self, choice: Choice) -> None:
        """Settle the conflict that is shown, or all on its page, and go on to the next."""
        state, shown = self.state, self.shown
        if shown is None:
            return
        if choice is Choice.BOTH and not shown.allows_both:
            state.told.emit("Here only one of the two can be kept.")
            return
        chosen = self._on_this_page if self.for_the_page.isChecked() else [shown]
        chosen = [conflict for conflict in chosen if choice is not Choice.BOTH or conflict.allows_both]
        at = min(map(self.conflicts.listed.index, chosen))
        state.do(settle, state.project, chosen, choice)
        if state.project.last_step is None:
            return
        self.conflicts.leave_out(chosen)
        self.for_the_page.setChecked(False)
        rest = self.conflicts.listed
        if rest:
            self._go_to(rest[at % len(rest)])
        else:
            state.hold([])
            state.looked_at.emit(None)
            state.told.emit("All conflicts are settled.")
            self._show(None)

    def _go_to(self, conflict: Conflict | None) -> None:
        if conflict:
            state = self.state
            state.show(conflict.page.id, conflict.box if conflict.box != conflict.page.box else None)
            state.select(sorted(conflict.mark_ids))
            self._show(conflict)
            self._was_gone_to = True
            self.hinted.emit(KEYS_HINT)
            self._show_advice()

    def _follow_list(self) -> None:
        """What is shown stays, for as long as there is a conflict on the same things."""
        here = self._on_this_page
        shown = self.shown
        same = (one for one in here if shown and one.holder == shown.holder and one.keys & shown.keys)
        self._show(next(same, None) or next(iter(here), None))
        if self._goes_to_first and self.conflicts.is_up_to_date:
            self._goes_to_first = False
            self._go_to(next(iter(self.conflicts.listed), None))

    def _show(self, conflict: Conflict | None) -> None:
        before, self.shown = self.shown, conflict
        count = len(self.conflicts.listed)
        self.setVisible(bool(count))
        self.body.setVisible(conflict is not None)
        self.lead.setVisible(conflict is None)
        self.lead.setText(f"Go to {counted(count, 'conflict')} with colleagues")
        if conflict is None or before is None or conflict.name != before.name:
            self._was_gone_to = False
            self._drawn_for = None
            if conflict:
                self._show_versions(conflict)
        here = len(self._on_this_page)
        self.for_the_page.setText(f"The same for all {here:,} on this page")
        self.for_the_page.setVisible(here > 1)
        self.for_the_page.setChecked(self.for_the_page.isChecked() and here > 1 and before is not None)
        self._show_advice()
        self.changed.emit()

    def _show_versions(self, conflict: Conflict) -> None:
        self.question.setText(wording.question(conflict))
        versions = wording.versions(conflict)
        has_pictures = any(version.has_ink for version in versions)
        for card, version in zip(self.cards, versions, strict=True):
            card.show_version(version, has_pictures)
        self.answers[Choice.BOTH].setEnabled(conflict.allows_both)
        self._draw()

    def _show_advice(self) -> None:
        if self.shown is None:
            return
        if self.has_the_keys:
            self.advice.setText("The page shows yours. The full stop skips.")
        else:
            self.advice.setText("To answer by key, press the full stop first.")

    def _draw_once_placed(self) -> None:
        """The page's analysis may tell that it lies sideways."""
        if self.shown and self._drawn_for != self.state.placement:
            self._draw()

    def _draw(self) -> None:
        state, conflict = self.state, self.shown
        scan, placement = state.scan, state.placement
        if conflict is None or scan is None or not state.is_sharp:
            return
        self._drawn_for = placement
        size = (SHARPNESS * PICTURE.width(), SHARPNESS * PICTURE.height())

        def work(_: object) -> list[QImage]:
            versions = wording.versions(conflict)
            return [picture_of(version_picture(scan, placement, conflict, one, size)) for one in versions]

        def show(pictures: list[QImage]) -> None:
            if self.shown and self.shown.name == conflict.name:
                for card, picture in zip(self.cards, pictures, strict=True):
                    card.show_picture(picture)

        state.jobs.start("conflict pictures", work, show)
