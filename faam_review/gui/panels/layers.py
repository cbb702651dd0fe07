"""The Layers tab: what is shown, and the sensitivity."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QGridLayout, QSlider, QWidget

from faam_review.core.settings import Control
from faam_review.gui.panels.mark_form import MarkForm
from faam_review.gui.state.layers import LAYERS, Display, View
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets import theme
from faam_review.gui.widgets.controls import Dial
from faam_review.gui.widgets.parts import choice, column, having, row, text, tip

SENSITIVITY = Control("Sensitivity", "Raise it to predict more marks, and with them more false ones.", -1.5, 1.5)


class LayersPanel(QWidget):
    def __init__(self, state: WindowState, display: Display) -> None:
        super().__init__()
        self.state, self.display = state, display
        self.ticks, grid = {}, QGridLayout()
        for at, layer in enumerate(LAYERS):
            tick = self.ticks[layer] = having(QCheckBox(layer.title), toolTip=tip(layer.help))
            tick.setIcon(theme.icon(layer.icon, layer.colour))
            tick.clicked.connect(lambda on, layer=layer: display.show(layer, on))
            slider = having(QSlider(Qt.Orientation.Horizontal), minimum=5, maximum=100, toolTip="Opacity")
            slider.setAccessibleName(f"{layer.title} opacity")
            slider.setValue(round(100 * display.opacity[layer]))
            slider.valueChanged.connect(lambda value, layer=layer: display.set_opacity(layer, value / 100))
            for place, part in enumerate((tick, text(layer.key, quiet=True), slider)):
                grid.addWidget(part, at, place)
        self.hands: dict[str, QCheckBox] = {}
        self._hands = column()
        self.view = choice("Show", list(View), lambda: display.set_view(View(self.view.currentText())))
        self.sensitivity = Dial(SENSITIVITY, False)
        self.sensitivity.moved.connect(state.try_sensitivity)
        self.sensitivity.settled.connect(self._keep_sensitivity)
        self.mark = MarkForm(state, "To describe a mark, select it with the box tool or a right click.")
        shows = row(text("Show", wrap=False), self.view)
        shows.setStretch(1, 1)
        self.setLayout(column(grid, self._hands, shows, self.sensitivity, self.mark, None, margin=8))
        display.changed.connect(self._show)
        state.edited.connect(self._show)
        state.review_changed.connect(self._list_hands)
        state.selection_changed.connect(lambda: self.mark.show_marks(state.selected))
        self._show()

    def _keep_sensitivity(self) -> None:
        if self.state.is_open:
            value = self.sensitivity.number.value()
            self.state.do(self.state.project.settings.set, "sensitivity", value, "Change the sensitivity")

    def _list_hands(self) -> None:
        """Each hand on the page is a layer."""
        hands = self.state.review.hands if self.state.review else []
        if hands != list(self.hands):
            for tick in self.hands.values():
                tick.deleteLater()
            self.hands = {hand: QCheckBox(f"Hand: {hand[:28]}".replace("&", "&&")) for hand in hands}
            for hand, tick in self.hands.items():
                tick.setChecked(hand not in self.display.hidden_hands)
                tick.clicked.connect(lambda on, hand=hand: self.display.show_hand(hand, on))
                self._hands.addWidget(tick)

    def _show(self) -> None:
        for layer, tick in self.ticks.items():
            tick.setChecked(self.display.shown[layer])
        self.view.setCurrentText(self.display.view)
        if self.state.is_open and not self.sensitivity.is_busy:
            self.sensitivity.show_value(self.state.project.settings.sensitivity)
