"""Controls built from a dataclass of settings, so that a new method needs no code here."""

import math
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QEvent, QObject, QSize, Qt, QTimer, Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QDoubleSpinBox, QSlider, QToolButton, QWidget

from faam_review.core.settings import Control, controls
from faam_review.gui.widgets.parts import choice, column, having, holder, row, set_silently, text, tip

STEPS = 200
"""Positions of a slider for fractions: about one for each point of its length."""
DECIMALS = 2
ARROW_SIZE = QSize(10, 10)
PAUSE = 350
"""Milliseconds after the last key press until a value counts as settled."""
WIDE_RANGE = 90
"""The highest value over the lowest. From here on a slider is logarithmic, or its low end would be out of reach."""


class Dial(QWidget):
    """A slider with its name and number. With `whole`, its values are integers."""

    moved = Signal(object)
    """With each new value, for a live preview."""
    settled = Signal()
    """The user has let go or stopped typing, so the value is worth an edit."""

    def __init__(self, control: Control, *, whole: bool) -> None:
        super().__init__()
        self.control = control
        self._is_whole = whole
        self._is_logarithmic = not whole and control.low > 0 and control.high / control.low >= WIDE_RANGE
        self._pause = QTimer(self, singleShot=True, interval=PAUSE)

        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setMaximum(int(control.high - control.low) if whole else STEPS)
        self.number = self._number_field()
        name = text(control.label)
        name.setFixedWidth(self.fontMetrics().horizontalAdvance("Amount of ink") + 4)  # So that sliders line up.
        self.setLayout(row(name, self.slider, self.number))
        unit = f"\nIn {control.unit}." if control.unit else ""
        self.setToolTip(tip(control.help + unit))
        for part in (self.slider, self.number):
            part.setAccessibleName(control.label)
            part.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
            part.installEventFilter(self)

        self._pause.timeout.connect(self.settled)
        self.slider.valueChanged.connect(self._follow_slider)
        self.slider.sliderReleased.connect(self.settled)
        self.number.valueChanged.connect(self._follow_number)

    def _number_field(self) -> QDoubleSpinBox:
        control = self.control
        field = QDoubleSpinBox(decimals=0 if self._is_whole else DECIMALS, minimum=control.low, maximum=control.high)
        if not self._is_whole:
            field.setSingleStep(0.01 if control.high <= 1 else 0.1)
        field.setKeyboardTracking(False)
        field.setButtonSymbols(QDoubleSpinBox.ButtonSymbols.NoButtons)
        field.setAlignment(Qt.AlignmentFlag.AlignRight)
        field.setFixedWidth(self.fontMetrics().horizontalAdvance("-00.00") + 12)
        return field

    @property
    def is_busy(self) -> bool:
        """Between `moved` and `settled`. Showing a stored value now would pull the dial out of the user's hand."""
        return self.slider.isSliderDown() or self._pause.isActive()

    def show_value(self, value: float) -> None:
        """It emits nothing."""
        set_silently(self.slider, round(self._share_of(value) * self.slider.maximum()))
        set_silently(self.number, value)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """Scrolling the panel must not turn a dial that happens to pass under the pointer."""
        if event.type() == QEvent.Type.Wheel and isinstance(watched, QWidget) and not watched.hasFocus():
            event.ignore()
            return True
        return False

    def _value_at(self, position: int) -> float:
        low = self.control.low
        high = self.control.high
        share = position / self.slider.maximum()
        if self._is_logarithmic:
            return low * (high / low) ** share
        return low + share * (high - low)

    def _share_of(self, value: float) -> float:
        """How far along the slider `value` lies, from 0 to 1."""
        low = self.control.low
        high = self.control.high
        if self._is_logarithmic:
            return math.log(value / low) / math.log(high / low)
        return (value - low) / (high - low)

    def _follow_slider(self, position: int) -> None:
        value = self._value_at(position)
        set_silently(self.number, value)
        self._announce(value)

    def _follow_number(self, value: float) -> None:
        self.show_value(value)
        self._announce(value)

    def _announce(self, value: float) -> None:
        if not self.slider.isSliderDown():
            self._pause.start()
        self.moved.emit(round(value) if self._is_whole else round(value, DECIMALS))


class Form(QWidget):
    """A control for each `setting` of a frozen dataclass. `value` is that dataclass, as the user has set it.

    The advanced ones are folded away below the others, unless they are to be laid out elsewhere, as `advanced`.
    """

    moved = Signal()
    settled = Signal()

    def __init__(self, *, folds: bool = True) -> None:
        super().__init__()
        self.value: Any = None
        self.parts: dict[str, QWidget] = {}
        """By the names of the settings."""
        self._usual = QWidget()
        self._unusual = QWidget()
        self.advanced = holder(column(self._unusual))
        self._fold = Fold("Advanced", self.advanced) if folds else None
        self._layout = column(self._usual)
        if self._fold:
            self._layout.addWidget(self._fold)
        self.setLayout(self._layout)

    @property
    def is_busy(self) -> bool:
        return any(isinstance(part, Dial) and part.is_busy for part in self.parts.values())

    def show_value(self, value: Any) -> None:
        """It emits nothing. A value of another class gets new controls."""
        is_another_class = type(value) is not type(self.value)
        self.value = value
        if is_another_class:
            self._build()
        for name, part in self.parts.items():
            if isinstance(part, Dial):
                part.show_value(getattr(value, name))
            elif isinstance(part, QCheckBox):
                part.setChecked(getattr(value, name))
            elif isinstance(part, QComboBox):
                part.setCurrentText(getattr(value, name))

    def _build(self) -> None:
        self.parts = {}
        usual: list[QWidget] = []
        advanced: list[QWidget] = []
        for name, control in controls(self.value).items():
            rows = advanced if control.advanced else usual
            rows.append(self._row(name, control))
        self._usual = _replaced(self._usual, usual)
        self._unusual = _replaced(self._unusual, advanced)
        (self._fold or self.advanced).setVisible(bool(advanced))

    def _row(self, name: str, control: Control) -> QWidget:
        """The type of a setting's default decides on its control: a stored value may be 3 where 3.0 is meant."""
        defaults = type(self.value)()
        default = getattr(defaults, name)
        if control.choices:
            return self._list(name, control)
        if isinstance(default, bool):
            return self._tick(name, control)
        return self._dial(name, control, whole=isinstance(default, int))

    def _list(self, name: str, control: Control) -> QWidget:
        box = choice(control.label, control.choices)
        box.setToolTip(tip(control.help))
        box.textActivated.connect(lambda chosen: self._settle(name, chosen))
        self.parts[name] = box
        return holder(row(text(control.label, wrap=False), box))

    def _tick(self, name: str, control: Control) -> QWidget:
        tick = having(QCheckBox(control.label), toolTip=tip(control.help))
        tick.clicked.connect(lambda is_on: self._settle(name, is_on))
        self.parts[name] = tick
        return tick

    def _dial(self, name: str, control: Control, whole: bool) -> QWidget:
        dial = Dial(control, whole=whole)
        dial.moved.connect(lambda value: self._move(name, value))
        dial.settled.connect(self.settled)
        self.parts[name] = dial
        return dial

    def _move(self, name: str, value: Any) -> None:
        self.value = replace(self.value, **{name: value})
        self.moved.emit()

    def _settle(self, name: str, value: Any) -> None:
        self._move(name, value)
        self.settled.emit()


def _replaced(old: QWidget, rows: list[QWidget]) -> QWidget:
    """A column of `rows`, in the place of `old`."""
    new = holder(column(*rows))
    parent = old.parentWidget()
    if parent and (layout := parent.layout()):
        layout.replaceWidget(old, new)
    old.hide()
    old.deleteLater()
    return new


class Fold(QWidget):
    """A heading that shows and hides what is below it. It starts closed."""

    def __init__(self, words: str, folded: QWidget) -> None:
        super().__init__()
        self._folded = folded
        self.heading = having(QToolButton(), text=words, checkable=True, autoRaise=True, objectName="fold")
        self.heading.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.heading.setIconSize(ARROW_SIZE)
        self.setLayout(column(self.heading, folded))
        self.heading.toggled.connect(self._show)
        self._show(False)

    def _show(self, is_open: bool) -> None:
        self.heading.setArrowType(Qt.ArrowType.DownArrow if is_open else Qt.ArrowType.RightArrow)
        self._folded.setVisible(is_open)
