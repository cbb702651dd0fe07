"""Show the angle, polarity and paper area that were found on the page, and let the user overrule each."""

from functools import partial
from typing import Any

from PySide6.QtWidgets import QComboBox, QDoubleSpinBox, QGridLayout, QPushButton

from faam_review.core.placement import WHOLE_SCAN, Placement
from faam_review.gui.tools.paper import PaperTool
from faam_review.gui.tools.pointer import Pointer
from faam_review.gui.widgets.dialog import Dialog
from faam_review.gui.widgets.parts import button, choice, row, set_silently, text
from faam_review.project.store.settings import Scope

AUTOMATIC = "Find it for me"
ANGLES = {"Upright": 0.0, "Top is on the right": 90.0, "Top is on the left": -90.0, "Upside down": 180.0}
OTHER_ANGLE = "At this angle:"
POLARITIES = {"Dark ink on light paper": False, "A negative": True}
ALL_PAPER = "The whole scan"
DRAWN_PAPER = "A box that I draw"
CHOICE_WIDTH = 34
"""Characters. The dialog keeps its width while the words under the choices change."""


def placement_in_words(placement: Placement) -> dict[str, str]:
    """By the names of its fields."""
    right_angle = next((words for words, angle in ANGLES.items() if angle == placement.angle), None)
    way = "clockwise" if placement.angle > 0 else "anticlockwise"
    return {
        "angle": right_angle or f"Turned {abs(placement.angle):g}° {way}",
        "negative": next(words for words, negative in POLARITIES.items() if negative == placement.negative),
        "paper": "All but the hatched part" if placement.paper else ALL_PAPER,
    }


class PlacementDialog(Dialog):
    """It stays open beside the page, and follows it. Each choice is an edit that shows at once and can be undone."""

    def __init__(self, pointer: Pointer) -> None:
        super().__init__(pointer.canvas, "How the page lies")
        self.pointer = pointer
        self.state = pointer.state
        self.choices = {
            "angle": choice("Angle", [AUTOMATIC, *ANGLES, OTHER_ANGLE], self._choose_angle),
            "negative": choice("Tones", [AUTOMATIC, *POLARITIES], self._choose_polarity),
            "paper": choice("Paper", [AUTOMATIC, ALL_PAPER, DRAWN_PAPER], self._choose_paper),
        }
        self.states = {name: text(quiet=True, wrap=False) for name in self.choices}
        """Under each choice: what was found, or whose choice it is."""
        self.degrees = QDoubleSpinBox(minimum=-180, maximum=180, decimals=1, suffix="°", singleStep=0.5)
        self.degrees.setAccessibleName("Degrees clockwise")
        self.degrees.setToolTip("By how much the page lies turned clockwise.")
        self.degrees.setKeyboardTracking(False)
        self.degrees.valueChanged.connect(partial(self._overrule, "angle"))
        advice = text("These guide the search for handwriting. Your scan and your marks stay as they are.")
        self.lay_out(None, advice, self._rows())
        for push_button in self.findChildren(QPushButton):  # Enter belongs to the field of degrees.
            push_button.setAutoDefault(False)

        self.state.edited.connect(self._show)
        self.state.review_changed.connect(self._show)
        self.state.opened.connect(self.close)
        self.finished.connect(self._stop_drawing)
        self._show()

    def _rows(self) -> QGridLayout:
        grid = QGridLayout()
        for number, (name, box) in enumerate(self.choices.items()):
            box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
            to_volume = button("Whole volume", partial(self._to_volume, name), "Use this choice on all its pages.")
            to_volume.setAccessibleName(f"{box.accessibleName()} for the whole volume")
            controls = row(box, self.degrees) if name == "angle" else row(box)
            upper = 2 * number
            grid.addWidget(text(box.accessibleName(), bold=True, wrap=False), upper, 0)
            grid.addLayout(controls, upper, 1)
            grid.addWidget(to_volume, upper, 2)
            grid.addWidget(self.states[name], upper + 1, 1, 1, 2)
        grid.setColumnStretch(1, 1)
        grid.setColumnMinimumWidth(1, CHOICE_WIDTH * self.fontMetrics().averageCharWidth())
        return grid

    def _overrule(self, name: str, value: Any, scope: Scope = Scope.PAGE) -> None:
        """A `value` of None goes back to what was found."""
        if self.state.page:
            self.state.do(self.state.project.settings.overrule, name, value, scope, self.state.page)

    def _to_volume(self, name: str) -> None:
        self._overrule(name, getattr(self.state.pipeline.overrules, name), Scope.VOLUME)

    def _choose_angle(self) -> None:
        chosen = self.choices["angle"].currentText()
        if chosen == OTHER_ANGLE:
            self.degrees.setFocus()
            self.degrees.selectAll()
        else:
            self._overrule("angle", ANGLES.get(chosen))

    def _choose_polarity(self) -> None:
        self._overrule("negative", POLARITIES.get(self.choices["negative"].currentText()))

    def _choose_paper(self) -> None:
        chosen = self.choices["paper"].currentText()
        if chosen == DRAWN_PAPER:
            self.pointer.choose(PaperTool)
            self.states["paper"].setText("Now drag a box round the paper, on the page.")
        else:
            self._stop_drawing()
            self._overrule("paper", WHOLE_SCAN if chosen == ALL_PAPER else None)

    def _stop_drawing(self) -> None:
        if isinstance(self.pointer.tool, PaperTool):
            self.pointer.put_down()

    def _show(self) -> None:
        if not self.state.page:
            return
        self._show_choices()
        set_silently(self.degrees, self.state.placement.angle)
        for name, words in placement_in_words(self.state.placement).items():
            self.states[name].setText(self._origin_in_words(name, words))

    def _show_choices(self) -> None:
        overrules = self.state.pipeline.overrules
        words = placement_in_words(Placement(overrules.angle or 0, bool(overrules.negative)))
        chosen = {
            "angle": words["angle"] if overrules.angle in ANGLES.values() else OTHER_ANGLE,
            "negative": words["negative"],
            "paper": DRAWN_PAPER if overrules.paper else ALL_PAPER,
        }
        for name, box in self.choices.items():
            box.setCurrentText(AUTOMATIC if getattr(overrules, name) is None else chosen[name])

    def _origin_in_words(self, name: str, value_in_words: str) -> str:
        state = self.state
        if getattr(state.pipeline.overrules, name) is not None:
            return f"Your choice for {state.project.settings.scope(state.page, name)}."
        if state.review:
            return f"Found: {value_in_words[0].lower()}{value_in_words[1:]}."
        return "" if state.trouble else "Looking…"
