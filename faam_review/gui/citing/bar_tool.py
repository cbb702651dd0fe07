"""The tool that mends barlines and systems, and numbers bars."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QTransform
from PySide6.QtWidgets import QMenu

from faam_review.core.box import Box
from faam_review.core.citing.numbers import Bar
from faam_review.core.citing.pages import NumberedPage
from faam_review.core.citing.regrouping import regrouped
from faam_review.core.outlines import corners
from faam_review.core.systems import PageSystems, System
from faam_review.core.text import counted
from faam_review.gui.canvas.bars import Tag
from faam_review.gui.canvas.drawing import DASHED, HEAVY, THIN, Point, polygon, set_pen
from faam_review.gui.citing.number_dialog import NumberDialog
from faam_review.gui.state.layers import BARS
from faam_review.gui.tools.tool import Gesture, Tool, box_of
from faam_review.gui.widgets import theme
from faam_review.project.citing import edits
from faam_review.project.review.page_review import Review

BARLINE_REACH = 7
"""Screen points. A click so near a barline is meant for it."""
SYSTEM_REACH = 1.0
"""Staff spaces. A click further above or below a system is not meant for it."""
DIALOG_GAP = 4.0
"""Staff spaces. The notes and the number over a long rest stay in sight."""


@dataclass(frozen=True)
class _Plan:
    """What a gesture would do. It is first shown and then carried out, so the two cannot differ."""

    hint: str
    run: Callable[[], object] = lambda: None
    lines: Sequence[Sequence[Point]] = ()
    colour: str = theme.HANDWRITING
    tag: QRectF | None = None


def _number_in_words(bar: Bar) -> str:
    if bar.number is None:
        return "Its number waits for earlier pages."
    if bar.is_doubtful:
        return f"Counted as bar {bar.number}, but it looks too short for a full bar."
    if bar.is_second_part and not bar.jumps:
        return f"This is the rest of bar {bar.number}."
    if not bar.is_typed:
        return f"Bar {bar.number} is {'confirmed' if bar.is_confirmed else 'not checked yet'}."
    return f"You have numbered it {bar.number}" + (f", where counting gives {bar.counted}." if bar.jumps else ".")


def _lines_of(system: System) -> list[Sequence[Point]]:
    outline = system.outline(0, system.bars - 1)
    return [[*outline, outline[0]], *system.barlines]


class BarTool(Tool):
    title = "Mend and number bars"
    key = "R"
    icon = "numeric"
    hint = "Click to add or remove a barline. Click a number to change it. Drag round staves to make them one system."

    _plan = _Plan(hint)

    @property
    def _page(self) -> NumberedPage | None:
        """None while its bars are not known, or not to be seen."""
        page = self.canvas.bars.page
        return page if page and page.layout and self.canvas.display.strength(BARS) else None

    def _setting(self, review: Review, systems: PageSystems, title: str) -> Callable[[], object]:
        return partial(self.state.do, edits.set_systems, review.project, review.page, systems, title)

    def _system_at(self, page: NumberedPage, at: Point) -> int | None:
        x, y = map(round, at)
        spot = Box(x, y, x, y)
        index = page.systems.system_near(spot)
        if index is None:
            return None
        system = page.systems.systems[index]
        return index if (system.distance(spot) or 0) <= SYSTEM_REACH * system.space else None

    def _tag_at(self, at: Point) -> Tag | None:
        position = self.canvas.to_screen(*at)
        return next((tag for tag in reversed(self.canvas.bars.tags()) if tag.frame.contains(position)), None)

    def _plan_click(self, review: Review, at: Point) -> _Plan:
        page = self._page
        if page is None:
            return _Plan(self.advice())
        if tag := self._tag_at(at):
            hint = f"{_number_in_words(tag.bar)} Click to type its number, or to begin a movement."
            return _Plan(hint, partial(self._ask_for_number, tag.bar), tag=tag.frame)
        index = self._system_at(page, at)
        if index is None:
            return _Plan(self.hint)
        system = page.systems.systems[index]
        near = system.barline_near(*at, BARLINE_REACH * self.canvas.point)
        added = system.barline_through(*at)
        if near is None and added:
            run = self._setting(review, page.systems.with_system(index, system.with_barline(*at)), "Add a barline")
            return _Plan("Click to add a barline here.", run, [added])
        if near is None:
            return _Plan(self.hint)
        run = self._setting(review, page.systems.with_system(index, system.without_barline(near)), "Remove a barline")
        return _Plan("Click to remove this barline.", run, [system.barlines[near]], theme.LOST)

    def _plan_drag(self, review: Review, gesture: Gesture) -> _Plan:
        page = self._page
        analysis = review.analysis
        box = box_of(gesture.path, review.page.box)
        found = page and regrouped(page.systems, box, analysis.space, analysis.placement.quarter_turns)
        if not page or not found:
            return _Plan(self.advice())
        systems, made = found
        if systems == page.systems:
            return _Plan("These staves are one system already.")
        hint = f"Let go to make a system of {counted(len(made.staves), 'staff', 'staves')}."
        return _Plan(hint, self._setting(review, systems, "Make a system"), _lines_of(made))

    def _ask_for_number(self, bar: Bar) -> None:
        """Under the bar if there is room, and else over it, so that it can be read meanwhile."""
        canvas = self.canvas
        dialog = NumberDialog(canvas, self.state, bar)
        dialog.open()
        if page := self._page:
            system = page.systems.systems[bar.system]
            box = system.bar_box(bar.index).grown(DIALOG_GAP * system.space)
            on_screen = QRectF(canvas.to_screen(box.x0, box.y0), canvas.to_screen(box.x1, box.y1)).normalized()
            dialog.move_clear_of(on_screen.toRect(), canvas)

    def advice(self) -> str:
        if not self.canvas.display.strength(BARS):
            return f"The bars are hidden. Press {BARS.key} to see them."
        return self.hint if self._page else "Looking for this page’s bars…"

    def hover(self, review: Review, at: Point) -> str:
        self._plan = self._plan_click(review, at)
        self.cursor = Qt.CursorShape.PointingHandCursor if self._plan.tag else Qt.CursorShape.CrossCursor
        return self._plan.hint

    def drag(self, review: Review, gesture: Gesture) -> str:
        self._plan = self._plan_drag(review, gesture)
        return self._plan.hint

    def release(self, review: Review, gesture: Gesture) -> None:
        plan = self._plan_drag(review, gesture) if gesture.dragged else self._plan_click(review, gesture.start)
        plan.run()
        self.rest()

    def rest(self) -> None:
        self._plan = _Plan(self.hint)

    def menu(self, review: Review, at: Point) -> QMenu:
        menu = QMenu(self.canvas)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        page = self._page
        if page and (index := self._system_at(page, at)) is not None:
            bar = page.bars[index][page.systems.systems[index].bar_at(*at)]
            remove = partial(self.state.do, edits.remove_system, review.project, review.page, index)
            menu.addAction("Number this bar…", partial(self._ask_for_number, bar))
            menu.addAction("Remove this system", remove)
        return menu

    def paint(self, painter: QPainter) -> None:
        plan = self._plan
        if len(self.path) > 1 and self.state.page:
            set_pen(painter, theme.HANDWRITING, THIN, DASHED)
            painter.drawPolygon(polygon(corners(box_of(self.path, self.state.page.box))))
        set_pen(painter, plan.colour, HEAVY)
        for line in plan.lines:
            painter.drawPolyline(polygon(line))
        if plan.tag:
            painter.save()
            painter.setTransform(QTransform())
            painter.drawRect(plan.tag.adjusted(-1, -1, 2, 2))
            painter.restore()
