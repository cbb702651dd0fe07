"""Draw the parts of a report with Qt and pyqtgraph."""

import html
from collections.abc import Callable, Sequence
from itertools import groupby
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QWheelEvent
from PySide6.QtWidgets import QApplication, QGridLayout, QHeaderView, QTableWidget, QTableWidgetItem, QWidget

from faam_review.formats.report.parts import COLOURS, Bars, Paragraph, Plot, ReportPart, Table
from faam_review.gui.widgets.parts import Part, choice, column, having, holder, row, text
from faam_review.gui.widgets.theme import is_dark

MOST_ROWS = 500
ROWS_SHOWN = 12
PLOTS_SHOWN = 6


class _Figure(pg.PlotWidget):
    def __init__(self) -> None:
        super().__init__(background=None, enableMenu=False)
        self.setFixedHeight(250)
        self.setMouseEnabled(False, False)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.hideButtons()
        self.ink = QApplication.palette().windowText().color()
        self.addLegend(offset=(-4, 2), labelTextColor=self.ink)
        for side in ("left", "bottom"):
            self.getAxis(side).setTextPen(self.ink)
            self.getAxis(side).enableAutoSIPrefix(False)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def draw(self, block: Plot | Bars) -> "_Figure":
        self.clear()
        self.setTitle(html.escape(block.title), color=self.ink, bold=True)
        if isinstance(block, Bars):
            places = range(len(block.names))
            self.addItem(
                pg.BarGraphItem(x0=0, y=list(places), height=0.7, width=block.values, brush=COLOURS[0], pen=None)
            )
            self.getAxis("left").setTicks([[(at, block.names[at][-24:]) for at in places]])
            self.getAxis("left").setStyle(hideOverlappingLabels=False, tickLength=0)
            self.getAxis("left").setWidth(max(self.fontMetrics().horizontalAdvance(n[-24:]) for n in block.names) + 12)
            self.invertY(True)
            self.setYRange(-0.5, max(len(places), 5) - 0.5)
            return self
        self.setLabel("bottom", html.escape(block.across), color=self.ink.name())
        self.setLabel("left", html.escape(block.up), color=self.ink.name())
        self.getAxis("bottom").setTicks(
            [[(n / 2, f"{10 ** (n / 2):,.0f}") for n in range(12)]] if block.logarithmic else None
        )
        for series, colour in zip(block.series, COLOURS, strict=False):
            filled: dict[str, Any] = (
                {"stepMode": "center", "fillLevel": 0, "brush": colour + "55"} if series.is_histogram else {}
            )
            self.plot(list(series.x), list(series.y), pen=pg.mkPen(colour, width=2), name=series.name or None, **filled)
        return self


def _table(block: Table, follow: Callable[[str], None]) -> QWidget:
    rows = block.rows[:MOST_ROWS]
    table = having(
        QTableWidget(len(rows), len(block.head)), accessibleName=block.title, showGrid=False, alternatingRowColors=True
    )
    table.setHorizontalHeaderLabels(list(block.head))
    table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
    table.setTabKeyNavigation(False)
    table.verticalHeader().hide()
    table.verticalHeader().setDefaultSectionSize(table.fontMetrics().height() + 8)
    table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
    table.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
    table.horizontalHeader().setMinimumSectionSize(80)
    for y, cells in enumerate(rows):
        for x, cell in enumerate(cells):
            item = QTableWidgetItem(cell)
            item.setTextAlignment(
                (Qt.AlignmentFlag.AlignRight if x else Qt.AlignmentFlag.AlignLeft) | Qt.AlignmentFlag.AlignVCenter
            )
            if (y, x) in block.links and (x == 0 or (y, 0) not in block.links):
                item.setForeground(QColor("#7dbcff" if is_dark() else COLOURS[0]))
            table.setItem(y, x, item)
    for signal in (table.cellClicked, table.cellActivated):
        signal.connect(lambda y, x: follow(block.links[y, x]) if (y, x) in block.links else None)
    shown = min(len(rows), ROWS_SHOWN) * table.verticalHeader().defaultSectionSize()
    table.setFixedHeight(table.horizontalHeader().sizeHint().height() + shown + 4)
    table.setMaximumWidth(820)
    return holder(column(text(block.title + (". Click for examples." if block.links else ""), bold=True), table))


def _figures(blocks: Sequence[Plot | Bars]) -> Part:
    if len(blocks) > PLOTS_SHOWN:  # Many of one sort: any two can be chosen.
        pair = []
        for first in (0, len(blocks) - 1):
            figure, chooser = _Figure().draw(blocks[first]), choice("Feature", [block.title for block in blocks])
            chooser.setCurrentIndex(first)
            chooser.currentIndexChanged.connect(lambda at, figure=figure: figure.draw(blocks[at]))
            pair.append(column(chooser, figure))
        return row(*pair)
    grid = QGridLayout()
    for at, block in enumerate(blocks):
        grid.addWidget(_Figure().draw(block), at // 3, at % 3)
    return grid


def section_view(blocks: Sequence[ReportPart], follow: Callable[[str], None]) -> QWidget:
    parts: list[Part] = []
    for drawn, run in groupby(blocks, lambda block: isinstance(block, Plot | Bars)):
        if drawn:
            parts.append(_figures([block for block in run if isinstance(block, Plot | Bars)]))
        for block in () if drawn else run:
            if isinstance(block, Paragraph):
                parts.append(text(block.text, bold=block.lead, scale=1.4 if block.lead else 1))
            elif isinstance(block, Table):
                parts.append(_table(block, follow))
    layout = column(*parts, None, margin=14)
    layout.setSpacing(10)
    return holder(layout)
