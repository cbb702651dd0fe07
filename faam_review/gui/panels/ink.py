"""The Ink tab: tune the binarizer live, and choose how handwriting is cut off the print."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QComboBox, QLayout, QSlider, QWidget

from faam_review.gui.canvas.ink_preview import ALONE, OVER_THE_SCAN, Preview
from faam_review.gui.panels.binarizer_choice import BinarizerChoice
from faam_review.gui.panels.ink_legend import InkLegend
from faam_review.gui.panels.separator_inputs import SeparatorInputs
from faam_review.gui.tools.pointer import Pointer
from faam_review.gui.widgets.controls import Fold, Form
from faam_review.gui.widgets.histogram import Histogram
from faam_review.gui.widgets.parts import button, choice, column, having, holder, labelled, row, text, tip
from faam_review.learning.measures.ink_in_boxes import measure_boxes
from faam_review.project.store.settings import Scope
from faam_review.vision.binarizers import BINARIZERS
from faam_review.vision.binarizers.base import Binarizer, Stages
from faam_review.vision.pipeline import Pipeline
from faam_review.vision.separators import SEPARATORS
from faam_review.vision.separators.base import Separator

LANE = "measures"


class InkPanel(QWidget):
    """While a dial moves, the canvas previews the `draft`. When it settles, the draft becomes the page's settings.

    The page is still compared with the settings that it had before, until the new ones are applied to more pages.
    """

    def __init__(self, preview: Preview, pointer: Pointer) -> None:
        super().__init__()
        self.preview = preview
        self.state = preview.state
        self.trials = preview.trials
        self.legend = InkLegend(self.trials)
        """To be laid out above the panel, where it does not scroll away."""

        self.stage = choice("Show", (), self._preview_draft)
        self.wipe = having(QSlider(Qt.Orientation.Horizontal), maximum=100, accessibleName="Wipe")
        self.wipe.setToolTip(tip("Wipe the bare scan in from the left, to see before and after."))
        self.method = _method_list("Find the ink by", BINARIZERS, self._switch_binarizer)
        self.histogram = Histogram()
        self.binarizer = Form(folds=False)
        self.measures = text(quiet=True)
        self.binarizer_choice = BinarizerChoice(pointer, self.keep)
        self.cut = _method_list("Tell handwriting by", SEPARATORS, self._switch_separator)
        self.separator_inputs = SeparatorInputs(pointer, self._keep_separator)
        self.separator = Form(folds=False)
        self.cutting = Form(folds=False)
        self.forms = (self.binarizer, self.separator, self.cutting)
        self._lay_out()

        self.scope = text(quiet=True)
        self.back = button("Go back", self._go_back, "To the settings that the colours compare with.")
        self.back.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # Once disabled, it would pass the keys on to its neighbour.
        self.footer = self._footer()
        """To be laid out below the panel, where it does not scroll away."""

        self.wipe.valueChanged.connect(self._preview_draft)
        for form in self.forms:
            form.moved.connect(self._preview_draft)
            form.settled.connect(lambda: self.keep(self.draft))
        self.trials.changed.connect(self._show_way_back)
        preview.shown.connect(self._show_histogram)
        self.state.page_changed.connect(self._show_settings)
        self.state.edited.connect(self._show_settings)
        self.state.review_changed.connect(self._measure)
        self._show_settings()

    def _lay_out(self) -> None:
        advanced = column(
            labelled("Find the ink by", self.method),
            self.histogram,
            self.binarizer.advanced,
            self.cutting.advanced,
            self.separator.advanced,
            self.measures,
        )
        layout = column(
            self.binarizer,
            self.cutting,
            self.binarizer_choice,
            labelled("Tell handwriting by", self.cut),
            self.separator_inputs,
            self.separator,
            labelled("Show", self.stage),
            labelled("Wipe", self.wipe),
            Fold("Advanced", holder(advanced)),
            None,
        )
        layout.setContentsMargins(8, 0, 8, 0)
        self.setLayout(layout)

    def _footer(self) -> QLayout:
        reset = button("Reset", lambda: self.keep(Pipeline()), "Give this page the program's own settings.")
        to_volume = button("This volume", lambda: self._apply(Scope.VOLUME))
        to_all = button("All pages", lambda: self._apply(Scope.ALL))
        whose = row(self.scope, self.back, reset)
        whose.setStretchFactor(self.scope, 1)
        apply_to = text("Apply to", wrap=False)
        wider = row(apply_to, to_volume, to_all)
        wider.setStretchFactor(apply_to, 1)
        return column(whose, wider, margin=8)

    @property
    def draft(self) -> Pipeline:
        """The settings as the controls have them now."""
        return Pipeline(self.binarizer.value, self.separator.value, self.cutting.value, self.state.pipeline.overrules)

    def keep(self, pipeline: Pipeline, scope: Scope = Scope.PAGE) -> None:
        """Store settings for the open page, its volume or all pages."""
        state = self.state
        changes_nothing = scope is Scope.PAGE and pipeline.to_json() == state.pipeline.to_json()
        if state.page and not changes_nothing:
            state.do(state.project.settings.set_pipeline, pipeline, scope, state.page)

    def showEvent(self, event: QShowEvent) -> None:
        self._preview_draft()
        self._measure()

    def hideEvent(self, event: QHideEvent) -> None:
        self.preview.tune(None, None)

    def _apply(self, scope: Scope) -> None:
        self.keep(self.draft, scope)
        if self.state.page and self.state.saved:
            self.trials.compare_with_present()
            self.state.told.emit(f"These ink settings now hold for {scope}. Ctrl+Z takes that back.")

    def _go_back(self) -> None:
        self.keep(self.trials.saved)

    def _show_way_back(self) -> None:
        self.back.setEnabled(self.trials.draft not in (None, self.trials.saved))

    def _keep_separator(self, separator: Separator, scope: Scope) -> None:
        self.keep(replace(self.draft, separator=separator), scope)

    def _switch_binarizer(self) -> None:
        kind = BINARIZERS[self.method.currentData()]
        if type(self.draft.binarizer) is not kind:
            self.keep(replace(self.draft, binarizer=kind()))

    def _switch_separator(self) -> None:
        kind = SEPARATORS[self.cut.currentData()]
        if type(self.draft.separator) is not kind:
            self.keep(replace(self.draft, separator=kind()))

    def _preview_draft(self) -> None:
        self.preview.wipe = self.wipe.value() / self.wipe.maximum()
        if self.isVisible():
            self.preview.tune(self.stage.currentText(), self.draft)
        else:
            self.preview.tune(None, None)

    def _show_histogram(self, stages: Stages) -> None:
        self.histogram.show_tones(stages.histogram, stages.threshold)

    def _show_settings(self) -> None:
        if any(form.is_busy for form in self.forms):
            return
        state = self.state
        pipeline = state.pipeline
        self._offer_stages(pipeline)
        self.method.setCurrentIndex(self.method.findData(pipeline.binarizer.name))
        self.cut.setCurrentIndex(self.cut.findData(pipeline.separator.name))
        self.binarizer.show_value(pipeline.binarizer)
        self.separator.show_value(pipeline.separator)
        self.cutting.show_value(pipeline.cutting)
        self.scope.setText(f"Saved for {state.project.settings.scope(state.page)}" if state.page else "")
        self._preview_draft()

    def _offer_stages(self, pipeline: Pipeline) -> None:
        """The chosen stage stays, unless another method has other stages."""
        stages = [OVER_THE_SCAN, *pipeline.binarizer.steps, ALONE]
        if pipeline.separator.view:
            stages.insert(0, pipeline.separator.view)
        offered = [self.stage.itemText(at) for at in range(self.stage.count())]
        if stages != offered:
            self.stage.clear()
            self.stage.addItems(stages)

    def _measure(self) -> None:
        """Say how well the ink fits the page's rough marks."""
        review = self.state.review
        if not (review and self.isVisible()):
            self.state.jobs.drop(LANE)
            self.measures.clear()
            return
        regions = [mark.region for mark in review.marks if mark.is_rough]
        self.state.jobs.start(LANE, lambda _: str(measure_boxes(review.analysis, regions)), self.measures.setText)


def _method_list(
    name: str, methods: Mapping[str, type[Binarizer] | type[Separator]], chosen: Callable[[], None]
) -> QComboBox:
    """It shows the methods' titles, and holds their names as data."""
    box = choice(name, (), chosen)
    for key, method in methods.items():
        box.addItem(method.title, key)
    return box
