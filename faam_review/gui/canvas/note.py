"""The note on an empty canvas, which says why there is no scan to see."""

from PySide6.QtCore import QMarginsF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from faam_review.gui.state.window_state import WindowState

# In screen points.
MARGINS = QMarginsF(40, 24, 40, 24)
PADDING = QMarginsF(14, 8, 14, 8)
ROUNDING = 8

BACKGROUND = QColor(30, 30, 34, 215)


def note_for(state: WindowState) -> str:
    """Empty once there is a scan, which nothing may cover."""
    if not state.is_open or state.scan:
        return ""
    if not state.page and state.fetching.is_running:
        return "The first page is on its way from the library…"
    if not state.page and state.fetching.waiting:
        return "No page has come from the library yet. Press Resume, below."
    if not state.page:
        return "This project has no pages yet. Add some with File > Add scans."
    if state.trouble and not state.page.scan.path.exists():
        return f"{state.trouble}\nIf the scans have moved, choose File > Find moved scans."
    return state.trouble or "Opening the scan…"


def draw_note(painter: QPainter, canvas: QRectF, note: str) -> None:
    flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
    area = painter.boundingRect(canvas.marginsRemoved(MARGINS), flags, note)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(BACKGROUND)
    painter.drawRoundedRect(area.marginsAdded(PADDING), ROUNDING, ROUNDING)
    painter.setPen(QColor("white"))
    painter.drawText(area, flags, note)
