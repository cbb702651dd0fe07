"""Two volumes side by side, bar by bar, with a list of the bars where they differ."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QKeySequence, QShortcut, QWheelEvent
from PySide6.QtWidgets import QLayout, QListWidget, QWidget

from faam_review.core.box import Box
from faam_review.core.text import counted
from faam_review.gui.canvas import drawing
from faam_review.gui.canvas.navigation import NOTCH
from faam_review.gui.dialogs.copies.pane import OWN, SHARED, Pane
from faam_review.gui.dialogs.copies.strip import SIDES, Strip
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets import theme
from faam_review.gui.widgets.dialog import Dialog
from faam_review.gui.widgets.parts import choice, column, holder, row, text, tip
from faam_review.project.jobs.comparing.comparison import Comparison, Memory, compare
from faam_review.project.jobs.comparing.pairing import Pair, Spot

LANE = "compare copies"
SPACES = (4.0, 5.5, 7.5, 10.0, 14.0, 20.0)
USUAL_ZOOM = 2
"""Screen points a staff space at each step of the zoom, and the step at which pencil can just be read."""
LIST_WIDTH = 250
SWATCH = 14
"""Screen points."""
PROGRESS_INTERVAL = 250
"""Milliseconds."""
MOST_NAMED = 3
"""Different marks in one line of the list."""
HINT = "The wheel or ← → goes from bar to bar, and ↑ ↓ from difference to difference. A double click opens the page."


@dataclass
class Bookmark:
    """Where the user left off, so that a look at a page does not lose the place."""

    volumes: tuple[str, str] | None = None
    at: int | None = None
    memory: Memory = field(default_factory=Memory)


def _own_in_words(spot: Spot) -> str:
    names = Counter(" ".join(mark.transcription.split()) or mark.kind for mark in spot.own)
    unnamed = names.pop("", 0)
    parts = [name if count == 1 else f"{count} × {name}" for name, count in names.most_common(MOST_NAMED)]
    rest = unnamed + sum(count for _, count in names.most_common()[MOST_NAMED:])
    return ", ".join(parts + ([counted(rest, "more mark" if parts else "mark")] if rest else []))


def _difference(pair: Pair) -> str:
    sides = zip(SIDES, pair.spots, strict=True)
    return "\n".join(
        [pair.name, *(f"   {side} only: {_own_in_words(spot)}" for side, spot in sides if spot and spot.own)]
    )


def _how_paired(comparison: Comparison) -> str:
    words = []
    if comparison.overlaid_pages:
        words.append(f"One edition on {counted(comparison.overlaid_pages, 'page')}: there the ink itself is compared.")
    if any(not pair.is_overlaid and all(spot and spot.bar for spot in pair.spots) for pair in comparison.pairs):
        bars = "Other bars" if words else "These are not one edition, so bars"
        words.append(f"{bars} are paired by number, and marks by kind and transcription.")
    if comparison.problems:
        words.append(f"{counted(len(comparison.problems), 'page')} could not be read. {comparison.problems[0]}")
    return " ".join(words)


def _key(colour: str, words: str) -> QLayout:
    swatch = text()
    swatch.setPixmap(theme.swatch(colour, drawing.SOLID).pixmap(SWATCH, SWATCH))
    return row(swatch, text(words, wrap=False))


class CopiesDialog(Dialog):
    jumped = Signal()
    """A bar is about to be shown on its page."""

    def __init__(self, parent: QWidget, state: WindowState, bookmark: Bookmark) -> None:
        super().__init__(parent, "Compare copies")
        self.state = state
        self.bookmark = bookmark
        self.pairs: Sequence[Pair] = ()
        self.at = 0
        self._differing: list[int] = []
        self._on_page: dict[int, list[tuple[int, Spot]]] = {}
        """By page id, its spots and the index of the pair of each."""
        self._zoom = USUAL_ZOOM
        self._turned = 0
        """What the wheel has turned that has not yet made a step."""

        volumes = list(dict.fromkeys(page.volume for page in state.pages.values()))
        self.volumes = [choice(f"{side} copy", volumes, self._compare) for side in SIDES]
        self.places = [text(wrap=False, bold=True) for _ in SIDES]
        self.panes = [Pane(state.jobs, f"{LANE}: {side}") for side in SIDES]
        self.strip = Strip()
        self.count = text(bold=True)
        self.list = QListWidget()
        self.method = text(quiet=True)
        self._clock = QTimer(self, interval=PROGRESS_INTERVAL)
        self._lay_out()
        self._connect()
        self.resize(parent.window().size())
        self._choose_first(volumes)

    def _lay_out(self) -> None:
        self.list.setAccessibleName("Bars that differ")
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setSpacing(2)
        halves = row()
        for box, place, pane in zip(self.volumes, self.places, self.panes, strict=True):
            box.setPlaceholderText("Choose another copy of the work")
            place.setMinimumWidth(1)  # Or a long title would widen its half.
            halves.addLayout(column(box, place, pane), 1)
        keys = row(_key(OWN, "in one only"), _key(SHARED, "in both"), None)
        side = holder(column(self.count, self.list, keys, self.method))
        side.setFixedWidth(LIST_WIDTH)
        self.lay_out(None, row(halves, side), self.strip, beside=text(HINT, quiet=True))

    def _connect(self) -> None:
        self.strip.chosen.connect(self.go_to)
        self.list.currentRowChanged.connect(self._go_to_difference)
        self.list.itemClicked.connect(lambda: self._go_to_difference(self.list.currentRow()))
        for pane in self.panes:
            pane.clicked.connect(partial(self._go_to_point, pane))
            pane.double_clicked.connect(partial(self._open_page, pane))
        for key, run in {
            "Left": partial(self._step, -1),
            "Right": partial(self._step, 1),
            "Up": partial(self._step_difference, -1),
            "Down": partial(self._step_difference, 1),
            "+": partial(self._zoom_by, 1),
            "=": partial(self._zoom_by, 1),
            "-": partial(self._zoom_by, -1),
        }.items():
            shortcut = QShortcut(QKeySequence(key), self.list, run)
            shortcut.setContext(Qt.ShortcutContext.WidgetShortcut)
        self._clock.timeout.connect(self._show_progress)
        self.finished.connect(self._stop)

    def _choose_first(self, volumes: list[str]) -> None:
        """The two that were last compared, or else the open volume, and the other one if there is no choice."""
        if self.bookmark.volumes and set(self.bookmark.volumes) <= set(volumes):
            chosen = list(self.bookmark.volumes)
        else:
            own = self.state.page.volume if self.state.page else volumes[0]
            others = [volume for volume in volumes if volume != own]
            chosen = [own, others[0] if len(others) == 1 else ""]
        for box, volume in zip(self.volumes, chosen, strict=True):
            box.setCurrentIndex(volumes.index(volume) if volume in volumes else -1)
        self._compare()

    def _stop(self) -> None:
        for lane in (LANE, *(pane.lane for pane in self.panes)):
            self.state.jobs.drop(lane)

    # Comparing

    def _compare(self) -> None:
        self._stop()
        self.pairs = ()
        self._differing = []
        self.strip.show_pairs((), 0)
        self.list.clear()
        for part in (self.count, self.method, *self.places):
            part.clear()
        first, second = (box.currentText() for box in self.volumes)
        if not second or first == second:
            self._say("This copy is shown once there is a second.", "Choose another copy of the same work above.")
            return
        if self.bookmark.volumes != (first, second):
            self.bookmark.volumes, self.bookmark.at = (first, second), None
        self._say("Comparing", "")
        self._clock.start()
        self.list.setFocus()
        work = partial(compare, self.state.project, (first, second), memory=self.bookmark.memory)
        self.state.jobs.start(LANE, work, self._show, title="Comparing", failed=lambda why: self._say(why, ""))

    def _say(self, *words: str) -> None:
        for pane, own in zip(self.panes, words, strict=True):
            pane.say(own)

    def _show_progress(self) -> None:
        job = self.state.jobs.running.get(LANE)
        if job and not job.superseded:
            self._say(job.describe(), "The first time, every page of both has to be analysed.")
        elif not self.state.jobs.is_busy(LANE):
            self._clock.stop()

    def _show(self, comparison: Comparison) -> None:
        self.pairs = comparison.pairs
        self._on_page = defaultdict(list)
        for at, pair in enumerate(self.pairs):
            for spot in filter(None, pair.spots):
                self._on_page[spot.leaf.page.id].append((at, spot))
        self._differing = [at for at, pair in enumerate(self.pairs) if pair.differs]
        for at in self._differing:
            self.list.addItem(_difference(self.pairs[at]))
            self.list.item(self.list.count() - 1).setToolTip(tip(_difference(self.pairs[at])))
        places = len(self._differing)
        self.count.setText(f"They differ in {counted(places, 'place')}" if places else "No mark differs")
        self.method.setText(_how_paired(comparison))
        first_bar = (at for at, pair in enumerate(self.pairs) if any(spot and spot.bar for spot in pair.spots))
        self.go_to(next(first_bar, 0) if self.bookmark.at is None else self.bookmark.at)

    # Moving

    def go_to(self, at: int) -> None:
        if not self.pairs:
            return
        self.at = self.bookmark.at = min(max(at, 0), len(self.pairs) - 1)
        for spot, pane, place in zip(self.pairs[self.at].spots, self.panes, self.places, strict=True):
            place.setText(spot.where if spot else "")
            if spot:
                pane.show_spot(spot, [one for _, one in self._on_page[spot.leaf.page.id]], SPACES[self._zoom])
            else:
                pane.say("This copy has nothing that goes with it.")
        self.strip.show_pairs(self.pairs, self.at)
        self.list.blockSignals(True)
        self.list.setCurrentRow(self._differing.index(self.at) if self.at in self._differing else -1)
        self.list.blockSignals(False)
        self.list.setFocus()

    def _step(self, bars: int) -> None:
        self.go_to(self.at + bars)

    def _step_difference(self, direction: int) -> None:
        ahead = [at for at in self._differing[::direction] if (at - self.at) * direction > 0]
        if ahead:
            self.go_to(ahead[0])

    def _go_to_difference(self, line: int) -> None:
        if 0 <= line < len(self._differing) and self._differing[line] != self.at:
            self.go_to(self._differing[line])

    def _go_to_point(self, pane: Pane, x: float, y: float) -> None:
        """To the nearest bar."""
        assert pane.spot

        def distance(spot: Spot) -> float:
            nearest = np.clip((x, y), spot.outline.min(axis=0), spot.outline.max(axis=0))
            return float(np.hypot(*(nearest - (x, y))))

        bars = [(distance(spot), at) for at, spot in self._on_page[pane.spot.leaf.page.id] if spot.bar]
        if bars:
            self.go_to(min(bars)[1])

    def _zoom_by(self, steps: int) -> None:
        self._zoom = min(max(self._zoom + steps, 0), len(SPACES) - 1)
        self.go_to(self.at)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.list.underMouse():  # It passes on the turns that would take it past its end.
            return
        self._turned += event.angleDelta().y() + event.angleDelta().x()
        notches = int(self._turned / NOTCH)
        self._turned -= notches * NOTCH
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self._zoom_by(notches)
        else:
            self._step(-notches)

    def _open_page(self, pane: Pane) -> None:
        assert pane.spot
        outline = pane.spot.outline
        box = Box(*map(round, (*outline.min(axis=0), *outline.max(axis=0))))
        self.jumped.emit()
        self.state.show(pane.spot.leaf.page.id, box if pane.spot.bar else None)
        self.reject()
