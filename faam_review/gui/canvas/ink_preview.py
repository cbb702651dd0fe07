"""The binarizer's work on just what is in view, redone in the background as sliders move."""

from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QObject, Signal

from faam_review.core.arrays import Array, Mask
from faam_review.core.pixels import Pixels
from faam_review.gui.canvas.canvas import Canvas
from faam_review.gui.canvas.drawing import rgba
from faam_review.gui.canvas.ink_changes import COLOURS, Change, changes, ink_raster
from faam_review.gui.canvas.raster import Patch
from faam_review.gui.canvas.viewport import Viewport
from faam_review.gui.state import layers
from faam_review.gui.state.ink_trials import InkTrials
from faam_review.gui.widgets.images import clear_table, coloured, picture_of
from faam_review.vision.binarizers.base import Binarizer, Stages
from faam_review.vision.binarizers.clahe import CONTRAST, Clahe
from faam_review.vision.binarizers.contrast import equalize
from faam_review.vision.page.scan import Scan, Window
from faam_review.vision.pipeline import Pipeline

# The stages that every binarizer has.
OVER_THE_SCAN = "Ink over the scan"
ALONE = "Ink alone"

LEVEL_SLACK = 1.6
"""The preview may be this much coarser than the screen, so that it keeps up with a slider."""
VEIL = 0.5
"""The opacity of white over the paper in the Ink tab, without which its colours are lost on a brown page."""


@dataclass(frozen=True)
class Previewed:
    scan: Scan
    """As it was read."""
    pipeline: Pipeline
    window: Window
    stages: Stages
    ink: Array
    """A `Change` for each cell."""
    under: Array | None
    """What to show in place of the scan."""


def window_for(scan: Scan, view: Viewport, binarizer: Binarizer) -> Window:
    """What is in view and all that the binarizer looks at round it, at about the screen's resolution."""
    box = view.box.grown(binarizer.reach(scan))
    return scan.window(box, scan.step_for(LEVEL_SLACK * view.density))


def _picture_of(stage: str | None, window: Window, stages: Stages, pipeline: Pipeline) -> Array | None:
    """Grey or BGR, or None if the scan itself is to show."""
    if not stage:
        return None
    if stage == pipeline.separator.view:
        return pipeline.separator.picture(window)
    picture = stages.ink if stage == ALONE else stages.steps.get(stage)
    if picture is None and stage == CONTRAST:  # The layer is there with any binarizer.
        usual = Clahe()
        return equalize(window, usual.clip, usual.tiles, True)
    if picture is not None and picture.dtype == bool:
        return np.where(picture, np.uint8(0), np.uint8(255))
    return picture


class Settings(NamedTuple):
    pipeline: Pipeline
    put_back: Pixels
    """As far as it is known: this takes the whole page, and comes a moment later."""


def _ink_in(shown: Window, window: Window, ink: Mask, settings: Settings) -> Array:
    """`ink` is of the `window`, which is wider than what is `shown`."""
    return ink_raster(shown, _part(ink, window, shown), settings.put_back, settings.pipeline.cutting)


def _part(picture: Array, window: Window, shown: Window) -> Array:
    left, top = window.cells[:2]
    return picture[shown.cells.y0 - top : shown.cells.y1 - top, shown.cells.x0 - left : shown.cells.x1 - left]


def _saved_ink(shown: Window, window: Window, saved: Settings) -> Array:
    """It is kept, since it is the same for every step of a slider."""

    def compute() -> Array:
        return _ink_in(shown, window, saved.pipeline.binarizer.on_paper(window).ink, saved)

    return window.scan.latest("saved ink", (shown.box, shown.step, saved), compute)


def _preview(
    scan: Scan, view: Viewport, saved: Settings, draft: Settings, stage: str | None, _: object
) -> Previewed | None:
    pipeline = draft.pipeline
    placed = pipeline.place(scan)
    widest = max(saved.pipeline.binarizer, pipeline.binarizer, key=lambda binarizer: binarizer.reach(placed))
    window = window_for(placed, view, widest)
    shown = placed.window(view.box, window.step)
    if not shown.box.area:
        return None
    stages = pipeline.binarizer.on_paper(window)
    ink = _ink_in(shown, window, stages.ink, draft)
    if saved.pipeline != pipeline:
        ink = changes(_saved_ink(shown, window, saved), ink)
    under = _picture_of(stage, window, stages, pipeline)
    return Previewed(scan, pipeline, shown, stages, ink, None if under is None else _part(under, window, shown))


class Preview(QObject):
    """Fills the canvas's `stage` and `ink`, for the Ink tab and for the layers `INK` and `CONTRAST`."""

    shown = Signal(object)
    """The `Stages` that are now on screen."""

    def __init__(self, canvas: Canvas) -> None:
        super().__init__(canvas)
        self.canvas = canvas
        self.state = canvas.state
        self.display = canvas.display
        self.trials = InkTrials(self.state)
        self.stage: str | None = None
        """What the Ink tab shows, or None while it is closed."""
        self.wipe = 0.0
        """The share of the view, from the left, that keeps the bare scan."""
        self.on_screen: Pipeline | None = None
        """The settings of the ink that was shown last."""
        canvas.moved.connect(self.refresh)
        self.state.scan_changed.connect(self.refresh)
        self.display.changed.connect(self.refresh)
        self.trials.changed.connect(self._follow_trials)

    def tune(self, stage: str | None, draft: Pipeline | None) -> None:
        self.stage = stage
        if draft == self.trials.draft:
            self.refresh()
        else:
            self.trials.try_out(draft)

    def _follow_trials(self) -> None:
        self.canvas.show_trial(self.trials.review, is_tuning=self.stage is not None)
        self.refresh()

    def _compared(self) -> tuple[Settings, Settings]:
        """The saved settings and the draft. With no draft, both are the page's own."""
        trials = self.trials
        if trials.draft is None:
            own = Settings(self.state.pipeline, Pixels())
            return own, own
        outcome = trials.outcome
        saved = Settings(trials.saved, outcome.before.put_back if outcome else Pixels())
        return saved, Settings(trials.draft, outcome.after.put_back if outcome else Pixels())

    def refresh(self) -> None:
        state = self.state
        stage = self.stage
        if not stage and self.display.strength(layers.CONTRAST):
            stage = CONTRAST
        is_wanted = not self.display.bare and (stage or self.display.strength(layers.INK))
        if is_wanted and state.scan and state.is_sharp:
            work = partial(_preview, state.scan, self.canvas.in_view, *self._compared(), stage)
            # The running one is shown too, or nothing would be while a slider keeps moving.
            # If a method fails, the page says why.
            state.jobs.start("preview", work, self._show, failed=lambda _: self._hide(), supersede=False)
        else:
            state.jobs.drop("preview")
            self._hide()

    def _hide(self) -> None:
        self.canvas.stage.clear()
        self.canvas.ink.clear()

    def _show(self, result: Previewed | None) -> None:
        if result is None or result.scan is not self.state.scan:
            return
        window = result.window
        wiped = self._wiped_columns(window)
        box = window.box._replace(x0=window.box.x0 + wiped * window.step)
        self._hide()
        if result.under is not None:
            self.canvas.stage.put(Patch(picture_of(result.under[:, wiped:]), box))
            self.canvas.stage.setOpacity(1 if self.stage else self.display.strength(layers.CONTRAST))
        if strength := self._ink_strength(result):
            table = clear_table()
            table[0] = rgba("white", VEIL if self.stage else 0)
            for change, colour in COLOURS.items():
                table[change] = rgba(colour, strength if change is Change.KEPT else 1)
            self.canvas.ink.put(Patch(coloured(result.ink[:, wiped:], table), box))
        self.on_screen = result.pipeline
        self.shown.emit(result.stages)

    def _wiped_columns(self, window: Window) -> int:
        """How many of the window's columns, from the left, are not shown. At least one is left."""
        if not self.stage or not self.wipe:
            return 0
        view = self.canvas.in_view.box
        edge = view.x0 + self.wipe * view.width
        columns = round((edge - window.box.x0) / window.step)
        return min(max(columns, 0), window.cells.width - 1)

    def _ink_strength(self, result: Previewed) -> float:
        """The Ink tab shows ink over the scan even if that layer is off, and over no other stage."""
        if not self.stage:
            return self.display.strength(layers.INK)
        return self.display.opacity[layers.INK] if result.under is None else 0
