"""What is drawn over the scan, and how strongly."""

from dataclasses import dataclass
from enum import StrEnum

from PySide6.QtCore import QObject, QSettings, Signal

from faam_review.gui.widgets import theme


@dataclass(frozen=True)
class Layer:
    title: str
    key: str
    colour: str
    icon: str
    help: str
    shown: bool
    opacity: float


TRUTH = Layer("Ground truth", "1", theme.TRUTH, "square-outline", "Your marks, in solid boxes.", True, 0.9)
PREDICTED = Layer(
    "Predicted", "2", theme.PREDICTED, "selection", "What the model takes for handwriting, in dashed boxes.", True, 0.75
)
CORRECTIONS = Layer(
    "My corrections", "3", theme.HANDWRITING, "draw",
    "Ink that you labelled: green is handwriting, orange print, brown stain, and grey left out.", True, 0.8,
)  # fmt: skip
COMPONENTS = Layer("Components", "4", "#00a0a8", "puzzle", "Each piece of ink in a colour of its own.", False, 0.85)
INK = Layer("Ink mask", "5", theme.INK, "water", "What the threshold takes for ink.", False, 0.75)
CONTRAST = Layer("Contrast", "6", "#808080", "contrast-box", "The scan with its contrast raised (CLAHE).", False, 1.0)
LAYERS = (TRUTH, PREDICTED, CORRECTIONS, COMPONENTS, INK, CONTRAST)


class View(StrEnum):
    SCAN = "The scan"
    HANDWRITING = "Handwriting only"
    PRINT = "Handwriting lifted off"


class Display(QObject):
    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        stored = QSettings()
        self.shown = {layer: layer.shown for layer in LAYERS}
        self.opacity = {one: float(str(stored.value(f"opacity/{one.key}", one.opacity))) for one in LAYERS}
        self.view = View.SCAN
        self.bare = False
        self.hidden_hands: set[str] = set()

    def strength(self, layer: Layer) -> float:
        return self.opacity[layer] if self.shown[layer] and not self.bare and self.view is View.SCAN else 0

    def show(self, layer: Layer, shown: bool) -> None:
        self.shown[layer] = shown
        self.changed.emit()

    def set_opacity(self, layer: Layer, opacity: float) -> None:
        self.opacity[layer] = opacity
        QSettings().setValue(f"opacity/{layer.key}", opacity)
        self.changed.emit()

    def show_hand(self, hand: str, shown: bool) -> None:
        self.hidden_hands = self.hidden_hands - {hand} if shown else self.hidden_hands | {hand}
        self.changed.emit()

    def set_view(self, view: View) -> None:
        self.view = view
        self.changed.emit()

    def set_bare(self, bare: bool) -> None:
        if bare != self.bare:
            self.bare = bare
            self.changed.emit()
