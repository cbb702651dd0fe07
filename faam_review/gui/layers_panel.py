"""The Layers tab: what is shown, and the sensitivity."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QGridLayout, QSlider, QWidget

from faam_review.gui import theme
from faam_review.gui.controls import Dial
from faam_review.gui.desk import Desk
from faam_review.gui.layers import LAYERS, Layers, View
from faam_review.gui.mark_form import MarkForm
from faam_review.gui.widgets import choice, column, having, row, text, tip
from faam_review.vision.settings import Control

SENSITIVITY = Control("Sensitivity", "Raise it to predict more marks, and with them more false ones.", -1.5, 1.5)


class LayersPanel(QWidget):
    def __init__(self, desk: Desk, state: Layers) -> None:
        super().__init__()
        self.desk, self.state = desk, state
        self.ticks, grid = {}, QGridLayout()
        for at, layer in enumerate(LAYERS):
            tick = self.ticks[layer] = having(QCheckBox(layer.title), toolTip=tip(layer.help))
            tick.setIcon(theme.icon(layer.icon, layer.colour))
            tick.clicked.connect(lambda on, layer=layer: state.show(layer, on))
            slider = having(QSlider(Qt.Orientation.Horizontal), minimum=5, maximum=100, toolTip="Opacity")
            slider.setAccessibleName(f"{layer.title} opacity")
            slider.setValue(round(100 * state.opacity[layer]))
            slider.valueChanged.connect(lambda value, layer=layer: state.set_opacity(layer, value / 100))
            for place, part in enumerate((tick, text(layer.key, quiet=True), slider)):
                grid.addWidget(part, at, place)
        self.hands: dict[str, QCheckBox] = {}
        self._hands = column()
        self.view = choice("Show", list(View), lambda: state.set_view(View(self.view.currentText())))
        self.sensitivity = Dial(SENSITIVITY, False)
        self.sensitivity.moved.connect(desk.try_sensitivity)
        self.sensitivity.settled.connect(self._keep_sensitivity)
        self.mark = MarkForm(desk, "To describe a mark, select it with the box tool or a right click.")
        shows = row(text("Show", wrap=False), self.view)
        shows.setStretch(1, 1)
        self.setLayout(column(grid, self._hands, shows, self.sensitivity, self.mark, None, margin=8))
        state.changed.connect(self._show)
        desk.edited.connect(self._show)
        desk.review_changed.connect(self._list_hands)
        desk.selection_changed.connect(lambda: self.mark.show_marks(desk.selected))
        self._show()

    def _keep_sensitivity(self) -> None:
        if self.desk.is_open:
            value = self.sensitivity.number.value()
            self.desk.do(self.desk.project.settings.set, "sensitivity", value, "Change the sensitivity")

    def _list_hands(self) -> None:
        """Each hand on the page is a layer."""
        hands = self.desk.review.hands if self.desk.review else []
        if hands != list(self.hands):
            for tick in self.hands.values():
                tick.deleteLater()
            self.hands = {hand: QCheckBox(f"Hand: {hand[:28]}".replace("&", "&&")) for hand in hands}
            for hand, tick in self.hands.items():
                tick.setChecked(hand not in self.state.hidden_hands)
                tick.clicked.connect(lambda on, hand=hand: self.state.show_hand(hand, on))
                self._hands.addWidget(tick)

    def _show(self) -> None:
        for layer, tick in self.ticks.items():
            tick.setChecked(self.state.shown[layer])
        self.view.setCurrentText(self.state.view)
        if self.desk.is_open and not self.sensitivity.is_busy:
            self.sensitivity.show_value(self.desk.project.settings.sensitivity)
