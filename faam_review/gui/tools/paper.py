"""The tool that draws a box round the paper."""

from PySide6.QtGui import QPainter

from faam_review.core.placement import area_of_box
from faam_review.gui.canvas.drawing import DASHED, THICK, rect, set_pen
from faam_review.gui.tools.tool import Gesture, Tool, box_of
from faam_review.gui.widgets import theme
from faam_review.project.review.page_review import Review
from faam_review.project.store.settings import Scope

SMALLEST_PAPER = 3
"""Staff spaces. A shorter drag is a slip of the hand."""


class PaperTool(Tool):
    hint = "Drag a box round the paper. Nothing outside it is taken for handwriting."

    def release(self, review: Review, gesture: Gesture) -> None:
        page = review.page
        box = box_of(gesture.path, page.box)
        if min(box.width, box.height) >= SMALLEST_PAPER * review.analysis.space:
            paper = area_of_box(box, page.box)
            self.state.do(review.project.settings.overrule, "paper", paper, Scope.PAGE, page)

    def paint(self, painter: QPainter) -> None:
        if len(self.path) > 1 and self.state.page:
            set_pen(painter, theme.FOCUS, THICK, DASHED)
            painter.drawRect(rect(box_of(self.path, self.state.page.box)))
