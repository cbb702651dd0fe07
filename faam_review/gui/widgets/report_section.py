"""Lay out one section of a report: its paragraphs, tables and figures."""

from collections.abc import Callable, Sequence
from itertools import groupby

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QGridLayout, QHeaderView, QLayout, QTableWidget, QTableWidgetItem, QWidget

from faam_review.formats.report.parts import COLOURS, Bars, Paragraph, Plot, ReportPart, Table
from faam_review.gui.widgets.parts import Part, choice, column, having, holder, row, text
from faam_review.gui.widgets.report_figure import Figure
from faam_review.gui.widgets.theme import is_dark

MOST_ROWS = 500
"""A table is cut off here, since each cell is an object that has to be made."""
ROWS_SHOWN = 12
"""A longer table scrolls."""
FIGURES_IN_A_ROW = 3
FIGURES_SHOWN = 6
"""Of more than these in a run, the user chooses two to see."""
LEAD_SCALE = 1.4
"""The size of a leading paragraph's letters, against the usual."""
LINK_ON_DARK = "#7dbcff"


def section_view(parts: Sequence[ReportPart], follow: Callable[[str], None]) -> QWidget:
    """`follow` is called with the link of a table's cell, when that is clicked."""
    shown: list[Part] = []
    for _, run in groupby(parts, key=lambda part: isinstance(part, Plot | Bars)):
        figures = []
        for part in run:
            if isinstance(part, Paragraph):
                shown.append(text(part.text, bold=part.lead, scale=LEAD_SCALE if part.lead else 1))
            elif isinstance(part, Table):
                shown.append(_titled_table(part, follow))
            else:
                figures.append(part)
        if figures:
            shown.append(_figures(figures))
    layout = column(*shown, None, margin=14)
    layout.setSpacing(10)
    return holder(layout)


def _figures(parts: Sequence[Plot | Bars]) -> QLayout:
    if len(parts) > FIGURES_SHOWN:
        return row(_chosen_figure(parts, 0), _chosen_figure(parts, len(parts) - 1))
    grid = QGridLayout()
    for at, part in enumerate(parts):
        grid.addWidget(Figure(part), at // FIGURES_IN_A_ROW, at % FIGURES_IN_A_ROW)
    return grid


def _chosen_figure(parts: Sequence[Plot | Bars], first: int) -> QLayout:
    figure = Figure(parts[first])
    chooser = choice("Feature", [part.title for part in parts])
    chooser.setCurrentIndex(first)
    chooser.currentIndexChanged.connect(lambda at: figure.draw(parts[at]))
    return column(chooser, figure)


def _titled_table(table: Table, follow: Callable[[str], None]) -> QWidget:
    rows = table.rows[:MOST_ROWS]
    view = _empty_table(table.title, table.head, len(rows))
    for y, cells in enumerate(rows):
        for x in range(len(cells)):
            view.setItem(y, x, _cell(table, y, x))

    def follow_cell(y: int, x: int) -> None:
        if (y, x) in table.links:
            follow(table.links[y, x])

    view.cellClicked.connect(follow_cell)
    view.cellActivated.connect(follow_cell)
    title = f"{table.title}. Click for examples." if table.links else table.title
    return holder(column(text(title, bold=True), view))


def _empty_table(name: str, head: Sequence[str], row_count: int) -> QTableWidget:
    view = having(QTableWidget(row_count, len(head)), accessibleName=name, showGrid=False, alternatingRowColors=True)
    view.setHorizontalHeaderLabels(list(head))
    view.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
    view.setTabKeyNavigation(False)

    rows = view.verticalHeader()
    rows.hide()
    rows.setDefaultSectionSize(view.fontMetrics().height() + 8)
    columns = view.horizontalHeader()
    columns.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
    columns.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
    columns.setMinimumSectionSize(80)

    body_height = min(row_count, ROWS_SHOWN) * rows.defaultSectionSize()
    view.setFixedHeight(columns.sizeHint().height() + body_height + 4)
    view.setMaximumWidth(820)
    return view


def _cell(table: Table, y: int, x: int) -> QTableWidgetItem:
    """The first column holds names, and the others numbers. Where a whole row is a link, only its name is coloured."""
    is_name = x == 0
    item = QTableWidgetItem(table.rows[y][x])
    side = Qt.AlignmentFlag.AlignLeft if is_name else Qt.AlignmentFlag.AlignRight
    item.setTextAlignment(side | Qt.AlignmentFlag.AlignVCenter)
    row_is_link = (y, 0) in table.links
    if (y, x) in table.links and (is_name or not row_is_link):
        item.setForeground(QColor(LINK_ON_DARK if is_dark() else COLOURS[0]))
    return item
