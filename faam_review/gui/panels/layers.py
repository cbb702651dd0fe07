"""The Layers tab: what is drawn over the scan."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QGridLayout, QSlider, QWidget

from faam_review.gui.state.layers import LAYERS, Display, Layer, View
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets import theme
from faam_review.gui.widgets.parts import choice, column, having, labelled, literal, text, tip

FAINTEST = 5
"""Per cent. A layer that is ticked never vanishes."""
LONGEST_HAND = 28
"""Characters of a hand's name. More would widen the tab."""
ABOUT_FILLING = "Shows exactly which ink belongs to a mark, but hides the ink’s own colour. (9)"
BARE_SCAN = "Hold H to see the bare scan."


class LayersPanel(QWidget):
    def __init__(self, state: WindowState, display: Display) -> None:
        super().__init__()
        self.state = state
        self.display = display
        self.ticks = {layer: self._layer_tick(layer) for layer in LAYERS}
        self.hands: dict[str, QCheckBox] = {}
        self._hand_rows = column()
        self.view = choice("Show", list(View), self._choose_view)
        self.filled = having(QCheckBox("Fill marks with colour"), toolTip=tip(ABOUT_FILLING))
        self._lay_out()

        self.filled.clicked.connect(display.set_filled)
        display.changed.connect(self._show)
        state.review_changed.connect(self._list_hands)
        self._show()

    def _lay_out(self) -> None:
        grid = QGridLayout()
        for at, (layer, tick) in enumerate(self.ticks.items()):
            grid.addWidget(tick, at, 0)
            grid.addWidget(text(layer.key, quiet=True), at, 1)
            grid.addWidget(self._opacity_slider(layer), at, 2)
        view = labelled("Show", self.view)
        self.setLayout(column(grid, self._hand_rows, self.filled, view, text(BARE_SCAN, quiet=True), None, margin=8))

    def _layer_tick(self, layer: Layer) -> QCheckBox:
        tick = having(QCheckBox(layer.title), toolTip=tip(layer.help))
        tick.setIcon(theme.swatch(layer.colour, layer.line))
        tick.clicked.connect(lambda is_on: self.display.show(layer, is_on))
        return tick

    def _opacity_slider(self, layer: Layer) -> QSlider:
        slider = having(QSlider(Qt.Orientation.Horizontal), minimum=FAINTEST, maximum=100, toolTip="Opacity")
        slider.setAccessibleName(f"{layer.title} opacity")
        slider.setValue(round(100 * self.display.opacity[layer]))
        slider.valueChanged.connect(lambda per_cent: self.display.set_opacity(layer, per_cent / 100))
        return slider

    def _hand_tick(self, hand: str) -> QCheckBox:
        tick = QCheckBox(literal(f"Hand: {hand[:LONGEST_HAND]}"))
        tick.setChecked(hand not in self.display.hidden_hands)
        tick.clicked.connect(lambda is_on: self.display.show_hand(hand, is_on))
        return tick

    def _list_hands(self) -> None:
        """Each hand on the page is a layer."""
        hands = self.state.review.hands if self.state.review else []
        if hands == list(self.hands):
            return
        for tick in self.hands.values():
            tick.deleteLater()
        self.hands = {hand: self._hand_tick(hand) for hand in hands}
        for tick in self.hands.values():
            self._hand_rows.addWidget(tick)

    def _choose_view(self) -> None:
        self.display.set_view(View(self.view.currentText()))

    def _show(self) -> None:
        for layer, tick in self.ticks.items():
            tick.setChecked(self.display.shown[layer])
        self.view.setCurrentText(self.display.view)
        self.filled.setChecked(self.display.filled)
