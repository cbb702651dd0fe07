"""Controls built from a dataclass of settings, so that a new method needs no code here."""

import math
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QEvent, QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QDoubleSpinBox, QSlider, QToolButton, QWidget

from faam_review.core.settings import Control, controls
from faam_review.gui.widgets.parts import choice, column, having, holder, row, text, tip

STEPS = 200
PAUSE = 350
"""Milliseconds after the last key press until a value counts as settled."""


class Dial(QWidget):
    """A slider with its name and number."""

    moved = Signal(object)
    settled = Signal()

    def __init__(self, control: Control, whole: bool) -> None:
        super().__init__()
        self.control, self.whole = control, whole
        self.logarithmic = not whole and control.low > 0 and control.high / control.low >= 90
        self.slider = having(
            QSlider(Qt.Orientation.Horizontal), maximum=int(control.high - control.low) if whole else STEPS
        )
        self.number = QDoubleSpinBox(decimals=0 if whole else 2, minimum=control.low, maximum=control.high)
        self.number.setSingleStep(1 if whole else 0.01 if control.high <= 1 else 0.1)
        self.number.setKeyboardTracking(False)
        self.number.setButtonSymbols(QDoubleSpinBox.ButtonSymbols.NoButtons)
        self.number.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.number.setFixedWidth(self.fontMetrics().horizontalAdvance("-00.00") + 12)
        self.setToolTip(tip(control.help + (f"\nIn {control.unit}." if control.unit else "")))
        name = text(control.label)
        name.setFixedWidth(self.fontMetrics().horizontalAdvance("Local threshold") + 4)
        self.setLayout(row(name, self.slider, self.number))
        self._pause = QTimer(self, singleShot=True, interval=PAUSE)
        self._pause.timeout.connect(self.settled)
        for part in (self.slider, self.number):
            part.setAccessibleName(control.label)
            part.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
            part.installEventFilter(self)
        self.slider.valueChanged.connect(lambda position: self._move(self._value_at(position / self.slider.maximum())))
        self.slider.sliderReleased.connect(self.settled)
        self.number.valueChanged.connect(self._move)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Scrolling the panel must not turn a dial that happens to pass under the pointer."""
        if event.type() == QEvent.Type.Wheel and isinstance(watched, QWidget) and not watched.hasFocus():
            event.ignore()
            return True
        return False

    def _value_at(self, share: float) -> float:
        low, high = self.control.low, self.control.high
        return low * (high / low) ** share if self.logarithmic else low + share * (high - low)

    @property
    def is_busy(self) -> bool:
        return self.slider.isSliderDown() or self._pause.isActive()

    def _move(self, value: float) -> None:
        self._put(self.number, value)
        if self.sender() is self.number:
            self.show_value(value)
        if not self.slider.isSliderDown():
            self._pause.start()
        self.moved.emit(round(value) if self.whole else round(value, 2))

    def _put(self, part: QSlider | QDoubleSpinBox, value: Any) -> None:
        part.blockSignals(True)
        part.setValue(value)
        part.blockSignals(False)

    def show_value(self, value: float) -> None:
        low, high = self.control.low, self.control.high
        share = math.log(value / low) / math.log(high / low) if self.logarithmic else (value - low) / (high - low)
        self._put(self.slider, round(share * self.slider.maximum()))
        self._put(self.number, value)


class Form(QWidget):
    moved = Signal()
    settled = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.value: Any = None
        self.parts: dict[str, QWidget] = {}
        self._body = QWidget()
        self.setLayout(column(self._body))

    @property
    def is_busy(self) -> bool:
        return any(isinstance(part, Dial) and part.is_busy for part in self.parts.values())

    def _change(self, name: str, value: Any, settle: bool) -> None:
        self.value = replace(self.value, **{name: value})
        self.moved.emit()
        if settle:
            self.settled.emit()

    def _part(self, name: str, control: Control) -> QWidget:
        default = getattr(type(self.value)(), name)
        if control.choices:
            box = self.parts[name] = choice(control.label, control.choices)
            box.textActivated.connect(lambda chosen: self._change(name, chosen, True))
            box.setToolTip(tip(control.help))
            return holder(row(text(control.label, wrap=False), box))
        if isinstance(default, bool):
            tick = self.parts[name] = having(QCheckBox(control.label), toolTip=tip(control.help))
            tick.clicked.connect(lambda on: self._change(name, on, True))
            return tick
        dial = self.parts[name] = Dial(control, isinstance(default, int))
        dial.moved.connect(lambda value: self._change(name, value, False))
        dial.settled.connect(self.settled)
        return dial

    def _build(self) -> None:
        self.parts = {}
        made = [(control.advanced, self._part(name, control)) for name, control in controls(self.value).items()]
        layout = column(*(part for advanced, part in made if not advanced))
        if rare := [part for advanced, part in made if advanced]:
            more, fold = holder(column(*rare)), having(QToolButton(), text="Advanced", checkable=True, autoRaise=True)
            fold.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
            fold.setArrowType(Qt.ArrowType.RightArrow)
            fold.toggled.connect(more.setVisible)
            fold.toggled.connect(
                lambda on: fold.setArrowType(Qt.ArrowType.DownArrow if on else Qt.ArrowType.RightArrow)
            )
            layout.addWidget(fold)
            layout.addWidget(more)
            more.hide()
        old, self._body = self._body, holder(layout)
        self.layout().replaceWidget(old, self._body)  # type: ignore[union-attr]
        old.hide()
        old.deleteLater()

    def show_value(self, value: Any) -> None:
        rebuild, self.value = type(value) is not type(self.value), value
        if rebuild:
            self._build()
        for name, part in self.parts.items():
            if isinstance(part, Dial):
                part.show_value(getattr(value, name))
            elif isinstance(part, QCheckBox):
                part.setChecked(getattr(value, name))
            elif isinstance(part, QComboBox):
                part.setCurrentText(getattr(value, name))
