"""The Ink tab: tune the binarizer live, and choose how handwriting is cut off the print."""

from dataclasses import replace

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QComboBox, QSlider, QWidget

from faam_review.gui.canvas.ink_preview import ALONE, OVER_THE_SCAN, Preview
from faam_review.gui.panels.binarizer_choice import BinarizerChoice
from faam_review.gui.panels.separator_inputs import SeparatorInputs
from faam_review.gui.tools.pointer import Pointer
from faam_review.gui.widgets import theme
from faam_review.gui.widgets.controls import Form
from faam_review.gui.widgets.parts import button, choice, column, having, row, text, tip
from faam_review.learning.measures.ink_in_boxes import measure_boxes
from faam_review.project.store.settings import Scope
from faam_review.vision.binarizers import BINARIZERS
from faam_review.vision.binarizers.base import Stages
from faam_review.vision.pipeline import Pipeline
from faam_review.vision.separators import SEPARATORS


class Histogram(pg.PlotWidget):
    def __init__(self) -> None:
        super().__init__(background=None, enableMenu=False)
        self.setFixedHeight(56)
        self.setMouseEnabled(False, False)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.hideButtons()
        self.hideAxis("left")
        self.hideAxis("bottom")
        self.setXRange(0, 255, padding=0.01)
        self.setToolTip(tip("The page's tones, from black to white. What lies left of the line is ink."))
        self.curve = self.plot(pen=None, fillLevel=0, brush=(128, 128, 128, 170))
        self.threshold = pg.InfiniteLine(pen=pg.mkPen(theme.PREDICTED, width=2))
        self.addItem(self.threshold, ignoreBounds=True)

    def show_stages(self, stages: Stages) -> None:
        self.setVisible(stages.histogram is not None)
        if stages.histogram is not None:
            self.curve.setData(np.convolve(stages.histogram, np.ones(5), "same") ** 0.35)
        self.threshold.setVisible(stages.threshold is not None)
        self.threshold.setValue(stages.threshold or 0)


class InkPanel(QWidget):
    def __init__(self, preview: Preview, pointer: Pointer) -> None:
        super().__init__()
        self.preview, self.state = preview, preview.state
        self.method = self._methods("Binarizer", {name: kind.title for name, kind in BINARIZERS.items()})
        self.cut = self._methods("Separator", {name: kind.title for name, kind in SEPARATORS.items()})
        self.stage, self.histogram = choice("Stage", (), self._try), Histogram()
        self.binarizer, self.separator, self.cutting = self.forms = Form(), Form(), Form()
        self.measures, self.scope = text(quiet=True), text(quiet=True)
        self.reset = button("Reset", lambda: self.keep(Pipeline()), "Give this page the program's own settings.")
        self.to_volume = button("This volume", lambda: self.keep(self.draft, Scope.VOLUME))
        self.to_all = button("All pages", lambda: self.keep(self.draft, Scope.ALL))
        shows = row(text("Show", wrap=False), self.stage)
        shows.setStretch(1, 1)
        self.wipe = having(QSlider(Qt.Orientation.Horizontal), maximum=100, accessibleName="Wipe")
        self.wipe.setToolTip(tip("Wipe the bare scan in from the left, to see before and after."))
        self.wipe.valueChanged.connect(self._try)
        self.binarizer_choice = BinarizerChoice(pointer, self.keep)
        self.separator_inputs = SeparatorInputs(
            pointer, lambda one, scope: self.keep(replace(self.draft, separator=one), scope)
        )
        self.setLayout(column(
            shows, row(text("Wipe", wrap=False), self.wipe), text("Find the ink by", bold=True), self.method,
            self.histogram, self.binarizer, self.measures, self.binarizer_choice,
            text("Cut handwriting off the print by", bold=True),
            self.cut, self.separator_inputs, self.separator, self.cutting, None, margin=8,
        ))  # fmt: skip
        self.footer = column(
            row(self.scope, self.reset), row(text("Apply to", wrap=False), self.to_volume, self.to_all), margin=8
        )
        self.footer.itemAt(0).layout().setStretch(0, 1)  # type: ignore[union-attr]
        self.method.activated.connect(lambda: self._switch("binarizer", BINARIZERS[self.method.currentData()]))
        self.cut.activated.connect(lambda: self._switch("separator", SEPARATORS[self.cut.currentData()]))
        for form in self.forms:
            form.moved.connect(self._try)
            form.settled.connect(lambda: self.keep(self.draft))
        preview.shown.connect(self.histogram.show_stages)
        self.state.page_changed.connect(self._show)
        self.state.edited.connect(self._show)
        self.state.review_changed.connect(self._measure)
        self._show()

    def _methods(self, name: str, titles: dict[str, str]) -> QComboBox:
        box = choice(name)
        for key, title in titles.items():
            box.addItem(title, key)
        return box

    @property
    def draft(self) -> Pipeline:
        return Pipeline(self.binarizer.value, self.separator.value, self.cutting.value, self.state.pipeline.overrules)

    def _switch(self, part: str, kind: type) -> None:
        if type(getattr(self.draft, part)) is not kind:
            self.keep(replace(self.draft, **{part: kind()}))

    def keep(self, pipeline: Pipeline, scope: Scope = Scope.PAGE) -> None:
        state = self.state
        if state.page and (scope is not Scope.PAGE or pipeline.to_json() != state.pipeline.to_json()):
            state.do(state.project.settings.set_pipeline, pipeline, scope, state.page)

    def _try(self) -> None:
        shown, self.preview.wipe = self.isVisible(), self.wipe.value() / 100
        self.preview.tune(self.stage.currentText() if shown else None, self.draft if shown else None)

    def _show(self) -> None:
        state, pipeline = self.state, self.state.pipeline
        if any(form.is_busy for form in self.forms):
            return
        stages = [*filter(None, [pipeline.separator.view]), OVER_THE_SCAN, *pipeline.binarizer.steps, ALONE]
        if stages != [self.stage.itemText(at) for at in range(self.stage.count())]:
            self.stage.clear()
            self.stage.addItems(stages)
        self.method.setCurrentIndex(self.method.findData(pipeline.binarizer.name))
        self.cut.setCurrentIndex(self.cut.findData(pipeline.separator.name))
        for form, value in zip(self.forms, (pipeline.binarizer, pipeline.separator, pipeline.cutting), strict=True):
            form.show_value(value)
        self.scope.setText(f"Settings of {state.project.settings.scope(state.page)}" if state.page else "")
        self._try()

    def _measure(self) -> None:
        review = self.state.review
        if review and self.isVisible():
            regions = [mark.region for mark in review.marks if mark.is_rough]
            self.state.jobs.start(
                "measures", lambda _: str(measure_boxes(review.analysis, regions)), self.measures.setText
            )
        else:
            self.state.jobs.drop("measures")
            self.measures.clear()

    def showEvent(self, event: QShowEvent) -> None:
        self._try()
        self._measure()

    def hideEvent(self, event: QHideEvent) -> None:
        self.preview.tune(None, None)
