"""Draw a report's plots and bar charts with pyqtgraph."""

import html
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QApplication

from faam_review.formats.report.parts import COLOURS, Bars, Plot

LONGEST_NAME = 24
"""Characters beside a bar. Of a longer name the end is kept, which is where the names of pages differ."""
FEWEST_BARS = 5
"""Room is left for so many, or a lone bar would fill the figure."""
BAR_THICKNESS = 0.7
"""As a share of the distance between bars."""
FILL_OPACITY = "55"
"""In hexadecimal, to follow a colour: a third, so that histograms show through each other."""
LOGARITHMIC_TICKS = [(half / 2, f"{10 ** (half / 2):,.0f}") for half in range(12)]
"""At each half power of ten: 1, 3, 10, 32 and so on."""


class Figure(pg.PlotWidget):
    """It is only to look at: the wheel scrolls the report, and does not zoom."""

    def __init__(self, part: Plot | Bars) -> None:
        super().__init__(background=None, enableMenu=False)
        self.setFixedHeight(250)
        self.setMouseEnabled(False, False)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.hideButtons()
        self._text_colour = QApplication.palette().windowText().color()
        self.addLegend(offset=(-4, 2), labelTextColor=self._text_colour)
        for side in ("left", "bottom"):
            self.getAxis(side).setTextPen(self._text_colour)
            self.getAxis(side).enableAutoSIPrefix(False)
        self.draw(part)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def draw(self, part: Plot | Bars) -> None:
        """In place of what it showed before."""
        self.clear()
        self.setTitle(html.escape(part.title), color=self._text_colour, bold=True)
        if isinstance(part, Bars):
            self._draw_bars(part)
        else:
            self._draw_plot(part)

    def _draw_bars(self, bars: Bars) -> None:
        names = [name[-LONGEST_NAME:] for name in bars.names]
        rows = list(range(len(names)))
        self.addItem(pg.BarGraphItem(x0=0, y=rows, height=BAR_THICKNESS, width=bars.values, brush=COLOURS[0], pen=None))
        axis = self.getAxis("left")
        axis.setTicks([list(enumerate(names))])
        axis.setStyle(hideOverlappingLabels=False, tickLength=0)
        axis.setWidth(max(self.fontMetrics().horizontalAdvance(name) for name in names) + 12)
        self.invertY(True)
        self.setYRange(-0.5, max(len(rows), FEWEST_BARS) - 0.5)

    def _draw_plot(self, plot: Plot) -> None:
        self.setLabel("bottom", html.escape(plot.across), color=self._text_colour.name())
        self.setLabel("left", html.escape(plot.up), color=self._text_colour.name())
        self.getAxis("bottom").setTicks([LOGARITHMIC_TICKS] if plot.logarithmic else None)
        for series, colour in zip(plot.series, COLOURS, strict=False):
            style: dict[str, Any] = {"pen": pg.mkPen(colour, width=2)}
            if series.is_histogram:
                style |= {"stepMode": "center", "fillLevel": 0, "brush": colour + FILL_OPACITY}
            self.plot(list(series.x), list(series.y), name=series.name or None, **style)
