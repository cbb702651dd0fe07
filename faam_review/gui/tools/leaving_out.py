"""The tool that leaves a margin or a stamp out of the whole volume."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter
from PySide6.QtWidgets import QMenu

from faam_review.core.box import Box
from faam_review.core.pages import Page
from faam_review.gui.canvas.canvas import Canvas
from faam_review.gui.canvas.drawing import DASHED, THICK, Point, rect, set_pen
from faam_review.gui.tools.tool import Gesture, Tool, ToolOptions, box_of
from faam_review.gui.widgets import theme
from faam_review.project.review import leaving_out
from faam_review.project.review.page_review import Review
from faam_review.project.store.records.exclusions import Exclusion, Repeat

SMALLEST_AREA = 0.5
"""Staff spaces. A narrower drag is a slip of the hand."""
VEIL = 60
"""Out of 255: the opacity of what a drag will leave out."""


class LeavingOut(Tool):
    """It is put down after one use, so that the next drag cannot leave out a mark on hundreds of pages."""

    title = "Leave out a margin or stamp"
    key = "O"
    icon = "selection-off"
    hint = "Drag over a margin or a stamp to leave it out of the whole volume. Click a hatched area to change it."

    def __init__(self, canvas: Canvas, options: ToolOptions, put_down: Callable[[], None]) -> None:
        super().__init__(canvas, options)
        self._put_down = put_down

    def release(self, review: Review, gesture: Gesture) -> None:
        if gesture.dragged:
            self._leave_out(review, leaving_out.meant_box(box_of(gesture.path, review.page.box), review.page.box))
        else:
            self._offer_changes(review, gesture.end)

    def _leave_out(self, review: Review, box: Box) -> None:
        if min(box.width, box.height) < SMALLEST_AREA * review.analysis.space:
            return
        turns = review.analysis.placement.quarter_turns
        self.state.jobs.start(
            "leave out",
            lambda _: leaving_out.exclusion_for(review.project, review.page, box, turns),
            partial(self._add, review.page),
            supersede=False,
        )
        self._put_down()

    def _add(self, page: Page, exclusion: Exclusion) -> None:
        state = self.state
        state.do(leaving_out.add, state.project, page, exclusion)
        if state.saved:
            how = ", mirrored on facing pages" if exclusion.repeat is Repeat.MIRRORED else ""
            state.told.emit(
                f"The hatched area is left out of the whole volume{how}. Your own marks stay. "
                f"To change that, press {self.key} and click it."
            )

    def _offer_changes(self, review: Review, at: Point) -> None:
        project = review.project
        page = review.page
        exclusion = leaving_out.exclusion_at(project, page, review.analysis.placement.quarter_turns, *at)
        if exclusion is None:
            self.state.told.emit(self.hint)
            return
        menu = QMenu(self.canvas)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        for repeat in Repeat:
            change = partial(self.state.do, leaving_out.set_repeat, project, page, exclusion, repeat)
            item = menu.addAction(f"Left out {repeat}", change)
            item.setCheckable(True)
            item.setChecked(repeat is exclusion.repeat)
        menu.addSeparator()
        if exclusion.repeat.alternates:
            swap = partial(self.state.do, leaving_out.swap_sides, project, page, exclusion)
            menu.addAction("Swap left and right pages from here on", swap)
        menu.addAction("Take it in again", partial(self.state.do, leaving_out.remove, project, page, exclusion))
        menu.popup(self.canvas.mapToGlobal(self.canvas.to_screen(*at).toPoint()))
        self._put_down()

    def paint(self, painter: QPainter) -> None:
        page = self.state.page
        if len(self.path) > 1 and page:
            area = rect(leaving_out.meant_box(box_of(self.path, page.box), page.box))
            veil = QColor(theme.LEFT_OUT)
            veil.setAlpha(VEIL)
            painter.fillRect(area, veil)
            set_pen(painter, theme.FOCUS, THICK, DASHED)
            painter.drawRect(area)
