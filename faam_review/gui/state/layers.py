"""What is drawn over the scan, and how strongly."""

from dataclasses import dataclass
from enum import StrEnum

from PySide6.QtCore import QObject, QSettings, Qt, Signal

from faam_review.gui.widgets import theme


@dataclass(frozen=True)
class Layer:
    title: str
    key: str
    """Its shortcut, and its name in the stored preferences."""
    colour: str
    line: Qt.PenStyle | None
    """That of its outlines, which tells it from the others without colour. None for a layer that covers the ink."""
    help: str
    shown: bool
    """When the window starts."""
    opacity: float
    """Until the user changes it."""


TRUTH = Layer(
    "Your marks",
    key="1",
    colour=theme.TRUTH,
    line=Qt.PenStyle.SolidLine,
    help="The marks that you have made, accepted or imported: your ground truth.",
    shown=True,
    opacity=0.9,
)
PREDICTED = Layer(
    "Predicted",
    key="2",
    colour=theme.PREDICTED,
    line=Qt.PenStyle.DashLine,
    help="What the program takes for handwriting.",
    shown=True,
    opacity=0.9,
)
CORRECTIONS = Layer(
    "Your corrections",
    key="3",
    colour=theme.HANDWRITING,
    line=Qt.PenStyle.DotLine,
    help="Ink that you corrected: orange is print, brown a stain, grey left out, and green handwriting.",
    shown=True,
    opacity=0.8,
)
COMPONENTS = Layer(
    "Pieces of ink",
    key="4",
    colour="#00a0a8",
    line=None,
    help="Each piece of ink in a colour of its own.",
    shown=False,
    opacity=0.85,
)
INK = Layer(
    "All ink",
    key="5",
    colour=theme.INK,
    line=None,
    help="What is taken for ink, and not for paper.",
    shown=False,
    opacity=0.75,
)
CONTRAST = Layer(
    "Raised contrast",
    key="6",
    colour="#808080",
    line=None,
    help="The scan with its contrast raised, to bring out faint pencil.",
    shown=False,
    opacity=1.0,
)
BARS = Layer(
    "Bars",
    key="L",
    colour=theme.BARS,
    line=Qt.PenStyle.SolidLine,
    help="Systems, barlines and bar numbers. A number on a solid tag is confirmed; the others are not checked.",
    shown=False,
    opacity=0.9,
)
LAYERS = (TRUTH, PREDICTED, CORRECTIONS, COMPONENTS, INK, CONTRAST, BARS)
FILLED = "fill marks"
"""The key in the user's settings."""


class View(StrEnum):
    """What lies under the layers. They only show over the scan itself."""

    SCAN = "The scan"
    HANDWRITING = "Handwriting only"
    PRINT = "Handwriting lifted off"


def _stored_opacity(layer: Layer) -> float:
    stored = QSettings().value(f"opacity/{layer.key}", layer.opacity)
    return float(str(stored))


class Display(QObject):
    """The user's choice of layers. Only the opacities and `filled` are remembered."""

    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.shown = {layer: layer.shown for layer in LAYERS}
        self.opacity = {layer: _stored_opacity(layer) for layer in LAYERS}
        self.view = View.SCAN
        self.filled = bool(QSettings().value(FILLED, False, bool))
        """Whether marks are painted over. Otherwise they are outlined, and the ink keeps its own colour."""
        self.bare = False
        """Whether all is hidden but the scan, while a key is held."""
        self.hidden_hands: set[str] = set()
        """Replaced and never changed, so that what was drawn for it can be told from what is wanted now."""

    def strength(self, layer: Layer) -> float:
        """The opacity to draw it with just now: 0 if it is hidden for any reason."""
        if self.bare or self.view is not View.SCAN or not self.shown[layer]:
            return 0
        return self.opacity[layer]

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

    def set_filled(self, filled: bool) -> None:
        self.filled = filled
        QSettings().setValue(FILLED, filled)
        self.changed.emit()

    def set_bare(self, bare: bool) -> None:
        if bare != self.bare:
            self.bare = bare
            self.changed.emit()
