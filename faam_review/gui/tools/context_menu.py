"""The menu of a right click: all that can be done with what lies under the pointer."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMenu

from faam_review.core.labels import Label
from faam_review.core.pixels import Pixels
from faam_review.gui.canvas.canvas import Canvas
from faam_review.gui.canvas.drawing import Point
from faam_review.gui.tools.box import mark_at
from faam_review.gui.tools.tool import INK_REACH
from faam_review.project.review import labelling
from faam_review.project.review.page_review import Review


def context_menu(canvas: Canvas, review: Review, at: Point) -> QMenu:
    """Its entries edit `state.review`, since the page may be judged again while the menu is open."""
    state = canvas.state
    reach = INK_REACH * canvas.point
    menu = QMenu(canvas)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)

    def offer_label(title: str, pixels: Pixels, label: Label) -> None:
        menu.addAction(title, lambda: state.do(labelling.label_pixels, state.review, pixels, label))

    if mark := mark_at(review, at, canvas.point):
        menu.addAction("Select this mark", lambda: state.select([mark.id]))
    menu.addSeparator()
    if piece := review.piece_at(*at, reach):
        for label in (Label.HANDWRITING, Label.PRINT, Label.STAIN, Label.LEFT_OUT):
            offer_label(f"Label as {label}", piece.pixels, label)
        offer_label("Take my label away", piece.pixels, Label.UNKNOWN)
    return menu
