"""The tool that draws a box round the paper."""

from PySide6.QtGui import QPainter

from faam_review.core.placement import area_of_box
from faam_review.gui.canvas.overlay import DASHED, rect, set_pen
from faam_review.gui.tools.tool import Point, Tool, box_of
from faam_review.gui.widgets import theme
from faam_review.project.review.page_review import Review
from faam_review.project.store.settings import Scope

SMALLEST_PAPER = 3
"""Staff spaces. A shorter drag is a slip of the hand."""


class PaperTool(Tool):
    hint = "Drag a box round the paper. Nothing outside it is taken for handwriting."

    def release(self, review: Review, path: list[Point], dragged: bool, shift: bool) -> None:
        page = review.page
        box = box_of(path, page.box)
        if min(box.width, box.height) >= SMALLEST_PAPER * review.analysis.space:
            self.state.do(review.project.settings.overrule, "paper", area_of_box(box, page.box), Scope.PAGE, page)

    def paint(self, painter: QPainter) -> None:
        if len(self.path) > 1 and self.state.page:
            set_pen(painter, theme.FOCUS, 2, DASHED)
            painter.drawRect(rect(box_of(self.path, self.state.page.box)))
