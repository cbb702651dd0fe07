"""The tool that labels the ink inside a drawn loop."""

from PySide6.QtGui import QPainter

from faam_review.core.pixels import Pixels
from faam_review.gui.canvas.drawing import DASHED, MEDIUM, polygon, set_pen
from faam_review.gui.canvas.label_raster import LABEL_COLOURS
from faam_review.gui.tools.tool import Gesture, Option, Tool
from faam_review.project.review.page_review import Review


class Lasso(Tool):
    title = "Lasso"
    key = "L"
    icon = "lasso"
    hint = "Draw round pieces of ink to label them; with Shift, as print."
    offers = (Option.LABEL,)

    def release(self, review: Review, gesture: Gesture) -> None:
        if gesture.dragged:
            self.label_components_in(review, Pixels.of_polygon(gesture.path), self.label_for(gesture))

    def paint(self, painter: QPainter) -> None:
        set_pen(painter, LABEL_COLOURS[self.options.label], MEDIUM, DASHED)
        painter.drawPolygon(polygon(self.path))
