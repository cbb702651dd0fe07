"""The menu of a right click: all that can be said of what lies under the pointer."""

from collections.abc import Callable, Mapping
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu

from faam_review.core.labels import Label
from faam_review.core.marks import Mark
from faam_review.gui.canvas.drawing import Point
from faam_review.gui.tools.tool import INK_REACH, Tool
from faam_review.project.review.labelling import label_pixels
from faam_review.project.review.page_review import Review
from faam_review.project.review.picking import points

RARE_LABELS = {Label.STAIN: "This is a stain or noise", Label.LEFT_OUT: "I cannot tell: do not learn from it"}


def context_menu(tool: Tool, review: Review, at: Point, commands: Mapping[str, Callable[[], object]]) -> QMenu:
    """Its entries edit `state.review`, since the page may be judged again while the menu is open."""
    state = tool.state
    menu = QMenu(tool.canvas)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    picker = tool.picker(review)
    found = points.at(picker, at, INK_REACH * tool.canvas.point)
    if isinstance(found, Mark):
        state.hold(state.selected if found in state.selected else [found])
        for title, run in commands.items():
            menu.addAction(title, run)
        menu.addSeparator()
        for label, title in RARE_LABELS.items():
            menu.addAction(title, partial(state.reject, label))
    elif found:
        stroke = points.stroke(picker, found)

        def give(label: Label) -> None:
            state.do(label_pixels, state.review, stroke, label)

        for label, title in {
            Label.HANDWRITING: "This is handwriting",
            Label.PRINT: "This is print",
            **RARE_LABELS,
        }.items():
            menu.addAction(title, partial(give, label))
        if stroke & review.truth.corrected:
            menu.addAction("Forget what I said of it", partial(give, Label.UNKNOWN))
    return menu
