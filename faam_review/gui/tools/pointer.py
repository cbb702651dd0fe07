"""The mouse on the canvas goes to the tool in hand. `canvas/navigation.py` has taken what scrolls and zooms."""

from collections.abc import Callable, Mapping

from PySide6.QtCore import QEvent, QObject, QPointF, Qt, QTimer, Signal
from PySide6.QtGui import QContextMenuEvent, QMouseEvent
from PySide6.QtWidgets import QAbstractSpinBox, QApplication, QComboBox, QLineEdit, QPlainTextEdit

from faam_review.gui.canvas.canvas import Canvas
from faam_review.gui.tools.context_menu import context_menu
from faam_review.gui.tools.mark import MarkTool
from faam_review.gui.tools.tool import Gesture, Tool, ToolOptions

GESTURES = {
    "Select a mark, or take missed ink": "Click",
    "Make one mark": "Drag a box or a loop",
    "Merge": "Drag from mark to mark",
    "Select several": "Shift+click, Shift+drag",
    "Add ink to the selected mark": "Shift+click it",
    "Stain, or cannot tell": "Right click",
}
"""What this file binds, in words for the list of shortcuts."""

SHORTEST_DRAG = 4
"""Screen points. A hand moves this much while it clicks."""
LINGERING = 300
"""Milliseconds. A pointer that only passes over some ink is gone sooner."""


def is_typing() -> bool:
    """Whether the keys belong to a field of text."""
    widget = QApplication.focusWidget()
    if isinstance(widget, QComboBox):
        return widget.isEditable()
    return isinstance(widget, QLineEdit | QPlainTextEdit | QAbstractSpinBox)


class Pointer(QObject):
    hinted = Signal(str)
    """What the next click will do."""
    tool_changed = Signal()

    def __init__(self, canvas: Canvas) -> None:
        super().__init__(canvas)
        self.canvas = canvas
        self.state = canvas.state
        self.options = ToolOptions()
        self.tool: Tool = MarkTool(canvas, self.options)
        self.mark_commands: Mapping[str, Callable[[], object]] = {}
        """What a right click on a mark offers, by title. The Edit menu sets them."""
        self._position: QPointF | None = None
        """In screen points on the canvas, unless the pointer has left it."""
        self._pressed_at = QPointF()
        self._dragged = False
        self._is_parked = False
        """The page has moved under it, so it was not aimed at what it is on."""
        self._cursor = self.tool.cursor
        self.stillness = QTimer(self, singleShot=True, interval=LINGERING)
        self.stillness.timeout.connect(self._linger)
        canvas.overlay.paint_tool = lambda painter: self.tool.paint(painter)
        canvas.installEventFilter(self)
        canvas.viewport().installEventFilter(self)
        canvas.viewport().setCursor(self._cursor)
        canvas.moved.connect(self._follow_view)
        self.state.review_changed.connect(self._hover)
        self.state.citing.changed.connect(self._hover)
        canvas.display.changed.connect(self._hover)
        self.state.page_changed.connect(self.cancel)
        self.state.selection_changed.connect(self._show)
        self.state.looked_at.connect(self.rest)

    # The tool in hand

    def put_down(self) -> None:
        """Go back to the tool that the window starts with."""
        self.choose(MarkTool)

    def choose(self, kind: type[Tool]) -> None:
        self.use(kind(self.canvas, self.options))

    def use(self, tool: Tool) -> None:
        self.tool = tool
        self.state.pointed = None
        self.tool_changed.emit()
        self._hover()

    def cancel(self) -> None:
        self.tool.cancel()
        self.state.pointed = None
        self._show()

    def escape(self) -> None:
        """Drop the work in hand, and the tool too, unless a panel has handed it over."""
        self.cancel()
        if self.tool.key and not isinstance(self.tool, MarkTool):
            self.put_down()

    def finish(self) -> bool:
        """Enter or a double click. Returns whether the tool had a use for it."""
        was_used = self.tool.finish()
        self._put_down_if_done()
        return was_used

    def resize(self, larger: bool) -> None:
        if self.state.review and not self.tool.path:
            self.tool.resize(self.state.review, larger)
            self.tool_changed.emit()
            self._show()

    def rest(self) -> None:
        """Point at nothing until the mouse moves again."""
        self._position = None
        self.tool.rest()
        self.state.pointed = None
        self._show()

    def _put_down_if_done(self) -> None:
        if self.tool.is_done:
            self.put_down()

    # Events

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Enter and not is_typing():
            self.canvas.setFocus()
        elif event.type() == QEvent.Type.Leave and not self.tool.path:
            self.rest()
        elif isinstance(event, QMouseEvent):
            self._mouse(event)
        elif isinstance(event, QContextMenuEvent):
            self._show_menu(event)
        return isinstance(event, QMouseEvent | QContextMenuEvent)

    def _mouse(self, event: QMouseEvent) -> None:
        self._is_parked = False
        self._position = event.position()
        is_left = event.button() == Qt.MouseButton.LeftButton
        if event.type() == QEvent.Type.MouseMove and self.tool.path:
            self._drag(event)
        elif event.type() == QEvent.Type.MouseMove:
            self._hover()
        elif is_left and event.type() == QEvent.Type.MouseButtonRelease:
            self._release(event)
        elif is_left and not (event.type() == QEvent.Type.MouseButtonDblClick and self.finish()):
            self._press(event)

    def _press(self, event: QMouseEvent) -> None:
        self.canvas.setFocus()
        self._pressed_at = event.position()
        self._dragged = False
        if self.state.review:
            self.tool.press(self.state.review, self.canvas.to_page(event.position()))

    def _gesture_until(self, event: QMouseEvent) -> Gesture:
        self.tool.path.append(self.canvas.to_page(event.position()))
        shift = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
        return Gesture(list(self.tool.path), self._dragged, shift)

    def _drag(self, event: QMouseEvent) -> None:
        if (event.position() - self._pressed_at).manhattanLength() > SHORTEST_DRAG:
            self._dragged = True
        gesture = self._gesture_until(event)
        if gesture.dragged and self.state.review:
            self.hinted.emit(self.tool.drag(self.state.review, gesture))
        self.canvas.viewport().update()

    def _release(self, event: QMouseEvent) -> None:
        if not self.tool.path:
            return
        gesture = self._gesture_until(event)
        self.tool.path = []
        if gesture.dragged:
            self.rest()  # What the drag makes is to be highlighted, and not whatever it happens to end on.
        if self.state.review:
            self.tool.release(self.state.review, gesture)
        self._put_down_if_done()
        self._show()

    def _follow_view(self) -> None:
        """A selection that is scrolled out of sight is let go, so that no key changes what cannot be seen."""
        state = self.state
        in_view = self.canvas.in_view.box
        if state.selected and not is_typing() and not any(mark.box.meets(in_view) for mark in state.selected):
            state.hold([])
        self._is_parked = True
        self._hover()

    def _hover(self) -> None:
        review = self.state.review
        if review is None or self._position is None:
            self.tool.rest()
            self._show()
        elif not self.tool.path:
            self.hinted.emit(self.tool.hover(review, self.canvas.to_page(self._position)))
            self._repaint()

    def _linger(self) -> None:
        if self.state.review and not (self._is_parked and self._position is not None):
            self.tool.linger(self.state.review)

    def _show_menu(self, event: QContextMenuEvent) -> None:
        if self.state.review:
            at = self.canvas.to_page(QPointF(event.pos()))
            own = self.tool.menu(self.state.review, at)
            (own or context_menu(self.tool, self.state.review, at, self.mark_commands)).popup(event.globalPos())

    def _show(self) -> None:
        self.hinted.emit(self.tool.advice() if self.state.review else "")
        self._repaint()

    def _repaint(self) -> None:
        self.stillness.start()
        if self.tool.cursor != self._cursor:  # Or it would take the hand away from a page that is being dragged.
            self._cursor = self.tool.cursor
            self.canvas.viewport().setCursor(self._cursor)
        self.canvas.viewport().update()
