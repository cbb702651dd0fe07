"""The tool that splits a mark along a drawn line."""

from functools import partial

from PySide6.QtGui import QPainter

from faam_review.gui.tools.plan import Plan
from faam_review.gui.tools.tool import Gesture, Tool
from faam_review.project.review import mark_edits
from faam_review.project.review.page_review import Review
from faam_review.project.review.picking import lines


class Cut(Tool):
    title = "Cut"
    key = "C"
    icon = "content-cut"
    hint = "Draw a line through a mark to split it there."

    _plan: Plan | None = None

    def _plan_cut(self, review: Review, gesture: Gesture) -> Plan:
        found = lines.cut(self.picker(review), gesture.path, self.state.selected) if gesture.dragged else None
        if found is None:
            return Plan(self.hint, partial(self.state.told.emit, "That line parts no mark."), line=gesture.path)
        mark, parts = found

        def run() -> None:
            self.state.make(mark_edits.split, review, mark, parts)
            self.is_done = True

        return Plan(f"Let go to split it in {len(parts)}.", run, ink=parts, line=gesture.path)

    def drag(self, review: Review, gesture: Gesture) -> str:
        self._plan = self._plan_cut(review, gesture)
        return self._plan.hint

    def release(self, review: Review, gesture: Gesture) -> None:
        self._plan_cut(review, gesture).run()
        self._plan = None

    def paint(self, painter: QPainter) -> None:
        if self._plan and self.path:
            self._plan.paint(painter, self.canvas)
