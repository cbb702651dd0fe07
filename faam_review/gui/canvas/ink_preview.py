"""The binarizer's work on just what is in view, redone in the background as sliders move."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from PySide6.QtCore import QObject, Signal

from faam_review.core.arrays import Array
from faam_review.gui.canvas.canvas import Canvas
from faam_review.gui.canvas.rasters import Viewport, rgba
from faam_review.gui.state import layers
from faam_review.gui.widgets import theme
from faam_review.vision.binarizers.base import Binarizer, Stages
from faam_review.vision.binarizers.clahe import CONTRAST, Clahe
from faam_review.vision.binarizers.contrast import equalize
from faam_review.vision.page.scan import Scan, Window
from faam_review.vision.pipeline import Pipeline

OVER_THE_SCAN, ALONE = "Ink over the scan", "Ink alone"


@dataclass(frozen=True)
class Previewed:
    scan: Scan
    """As it was read."""
    window: Window
    stages: Stages
    under: Array | None
    """What to show in place of the scan."""


def window_for(scan: Scan, view: Viewport, binarizer: Binarizer) -> Window:
    return scan.window(view.box.grown(binarizer.reach(scan)), scan.step_for(1.6 * view.density))


def _grey(step: Array) -> Array:
    return np.where(step, np.uint8(0), np.uint8(255)) if step.dtype == bool else step


def _compute(scan: Scan, view: Viewport, pipeline: Pipeline, stage: str | None) -> Previewed | None:
    binarizer, separator = pipeline.binarizer, pipeline.separator
    window = window_for(pipeline.place(scan), view, binarizer)
    if not window.box.area:
        return None
    stages = binarizer.on_paper(window)
    if stage and stage == separator.view:
        return Previewed(scan, window, stages, np.ascontiguousarray(separator.picture(window)[..., ::-1]))
    under = stages.ink if stage == ALONE else stages.steps.get(stage or "")
    if stage == CONTRAST and under is None:
        under = equalize(window, Clahe().clip, Clahe().tiles, True)
    return Previewed(scan, window, stages, None if under is None else _grey(under))


class Preview(QObject):
    shown = Signal(object)

    def __init__(self, canvas: Canvas) -> None:
        super().__init__(canvas)
        self.canvas, self.state, self.display = canvas, canvas.state, canvas.display
        self.draft: Pipeline | None = None
        self.stage: str | None = None
        """What the Ink tab shows, or None while it is closed."""
        self.wipe = 0.0
        """The share of the view, from the left, that keeps the bare scan."""
        for signal in (canvas.moved, self.state.scan_changed, self.display.changed):
            signal.connect(self.refresh)

    def tune(self, stage: str | None, draft: Pipeline | None) -> None:
        self.stage, self.draft = stage, draft
        if self.canvas.tuning != (stage is not None):
            self.canvas.tuning = stage is not None
            self.canvas.redraw()
        self.refresh()

    def refresh(self) -> None:
        state, display, view = self.state, self.display, self.canvas.in_view
        stage = self.stage or (CONTRAST if display.strength(layers.CONTRAST) else None)
        if state.scan and state.is_sharp and not display.bare and (stage or display.strength(layers.INK)):
            work = partial(_compute, state.scan, view, self.draft or state.pipeline, stage)
            state.jobs.start("preview", lambda _: work(), self._show, failed=self._hide, supersede=False)
        else:
            state.jobs.drop("preview")
            self._hide()

    def _hide(self, why: str = "") -> None:
        """If a method fails, the canvas says why."""
        self.canvas.stage.hide()
        self.canvas.ink.hide()

    def _show(self, result: Previewed | None) -> None:
        if result is None or result.scan is not self.state.scan:
            return
        canvas, display, window, view = self.canvas, self.display, result.window, self.canvas.in_view.box
        left = (
            round((view.x0 + self.wipe * view.width - window.box.x0) / window.step) if self.stage and self.wipe else 0
        )
        left = min(max(left, 0), window.cells.width - 1)
        box = window.box._replace(x0=window.box.x0 + left * window.step)
        self._hide()
        if result.under is not None:
            canvas.stage.put(np.ascontiguousarray(result.under[:, left:]), box)
            canvas.stage.setOpacity(1 if self.stage else display.strength(layers.CONTRAST))
        strength = (
            display.strength(layers.INK) if not self.stage else display.opacity[layers.INK] * (result.under is None)
        )
        if strength:
            table = np.zeros((256, 4), np.uint8)
            table[1] = rgba(theme.INK, strength)
            canvas.ink.put(np.ascontiguousarray(result.stages.ink[:, left:]).view(np.uint8), box, table)
        self.shown.emit(result.stages)
