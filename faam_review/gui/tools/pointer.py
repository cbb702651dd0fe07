"""Mouse and held keys on the canvas: they zoom and pan, and all else goes to the present tool."""

from PySide6.QtCore import QEvent, QObject, QPointF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QMouseEvent, QNativeGestureEvent, QWheelEvent
from PySide6.QtWidgets import QAbstractSpinBox, QApplication, QComboBox, QLineEdit, QPlainTextEdit

from faam_review.gui.canvas.canvas import Canvas
from faam_review.gui.tools.context_menu import context_menu
from faam_review.gui.tools.label import LabelTool
from faam_review.gui.tools.tool import Gesture, Tool, ToolOptions

GESTURES = {
    "Zoom at the pointer": "Wheel",
    "Pan": "Space + drag, middle button, or arrows",
    "See the bare scan": "Hold H",
    "All labels for the ink under the pointer": "Right click",
    "Label as print, with any tool": "Hold Shift",
}
"""What this file binds, in words for the list of shortcuts."""

ARROWS = {
    Qt.Key.Key_Left: QPointF(1, 0),
    Qt.Key.Key_Right: QPointF(-1, 0),
    Qt.Key.Key_Up: QPointF(0, 1),
    Qt.Key.Key_Down: QPointF(0, -1),
}
"""Which way the page moves."""
ARROW_STEP = 80
"""Screen points: little enough for the eye to keep its place."""
SHORTEST_DRAG = 4
"""Screen points. A hand moves this much while it clicks."""
WHEEL_ZOOM = 1.25
"""The factor of one notch: three of them about double the size."""
NOTCH = 120
"""What Qt reports for one notch of a wheel."""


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
        self.tool: Tool = LabelTool(canvas, self.options)
        self._position: QPointF | None = None
        """In screen points on the canvas, unless the pointer has left it."""
        self._pressed_at = QPointF()
        self._dragged = False
        self._panning = False
        self._holds_space = False
        canvas.overlay.paint_tool = lambda painter: self.tool.paint(painter)
        canvas.installEventFilter(self)
        canvas.viewport().installEventFilter(self)
        canvas.viewport().setCursor(Qt.CursorShape.CrossCursor)
        self.state.review_changed.connect(self._hover)
        self.state.page_changed.connect(self.cancel)

    def put_down(self) -> None:
        """Go back to the tool that the window starts with."""
        self.choose(LabelTool)

    def choose(self, kind: type[Tool]) -> None:
        self.use(kind(self.canvas, self.options))

    def use(self, tool: Tool) -> None:
        self.tool = tool
        self.hinted.emit(tool.hint)
        self.tool_changed.emit()
        self._hover()

    def cancel(self) -> None:
        self.tool.cancel()
        self.hinted.emit(self.tool.hint)
        self._repaint()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent):
            return event.type() != QEvent.Type.ShortcutOverride and self._key(event)
        if event.type() == QEvent.Type.FocusOut:
            self._hold(None)
        elif event.type() == QEvent.Type.Enter and not is_typing():
            self.canvas.setFocus()
        elif event.type() == QEvent.Type.Leave and not self.tool.path:
            self.rest()
        elif isinstance(event, QMouseEvent):
            self._mouse(event)
        elif isinstance(event, QWheelEvent):
            notches = event.angleDelta().y() / NOTCH
            self.canvas.zoom(WHEEL_ZOOM**notches, event.position())
        elif isinstance(event, QNativeGestureEvent) and event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture:
            self.canvas.zoom(1 + event.value(), event.position())
        elif isinstance(event, QContextMenuEvent):
            self._show_menu(event)
        return isinstance(event, QMouseEvent | QWheelEvent | QContextMenuEvent)

    def _mouse(self, event: QMouseEvent) -> None:
        before = self._position
        self._position = event.position()
        if event.type() == QEvent.Type.MouseButtonPress:
            self._press(event)
        elif event.type() == QEvent.Type.MouseButtonDblClick:
            self._double_click(event)
        elif event.type() == QEvent.Type.MouseButtonRelease:
            self._release(event)
        elif self._panning:
            self.canvas.pan(QPointF() if before is None else event.position() - before)
        elif self.tool.path:
            self._drag(event.position())
        else:
            self._hover()

    def _press(self, event: QMouseEvent) -> None:
        self.canvas.setFocus()
        self._pressed_at = event.position()
        self._dragged = False
        is_left = event.button() == Qt.MouseButton.LeftButton
        is_middle = event.button() == Qt.MouseButton.MiddleButton
        self._panning = is_middle or (is_left and self._holds_space)
        if is_left and self.state.review and not self._panning:
            self.tool.press(self.state.review, self.canvas.to_page(event.position()))

    def _double_click(self, event: QMouseEvent) -> None:
        """To a tool that has no use for it, it is one more click."""
        was_used = event.button() == Qt.MouseButton.LeftButton and self.tool.finish()
        if not was_used:
            self._press(event)

    def _drag(self, position: QPointF) -> None:
        if (position - self._pressed_at).manhattanLength() > SHORTEST_DRAG:
            self._dragged = True
        self.tool.path.append(self.canvas.to_page(position))
        self._repaint()

    def _release(self, event: QMouseEvent) -> None:
        path = self.tool.path
        self.tool.path = []
        self._panning = False
        if event.button() == Qt.MouseButton.LeftButton and path and self.state.review:
            end = self.canvas.to_page(event.position())
            shift = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
            self.tool.release(self.state.review, Gesture([*path, end], self._dragged, shift))
        self._repaint()

    def _hover(self) -> None:
        if self.state.review and self._position is not None:
            hint = self.tool.hover(self.state.review, self.canvas.to_page(self._position))
            self.hinted.emit(hint)
        self._repaint()

    def rest(self) -> None:
        """Point at nothing until the mouse moves again."""
        self.state.point_at(None)
        self._position = None
        self.tool.at = None
        self._repaint()

    def _show_menu(self, event: QContextMenuEvent) -> None:
        self._position = QPointF(event.pos())
        if self.state.review:
            menu = context_menu(self.canvas, self.state.review, self.canvas.to_page(self._position))
            menu.popup(event.globalPos())

    def _key(self, event: QKeyEvent) -> bool:
        """Returns whether it is one of the canvas's own keys."""
        key = event.key()
        is_down = event.type() == QEvent.Type.KeyPress
        if key in ARROWS:
            if is_down:
                self.canvas.pan(ARROWS[Qt.Key(key)] * ARROW_STEP)
            return True
        if key in (Qt.Key.Key_Space, Qt.Key.Key_H):
            if not event.isAutoRepeat():
                self._hold(key if is_down else None)
            return True
        return False

    def _hold(self, key: int | None) -> None:
        self._holds_space = key == Qt.Key.Key_Space
        cursor = Qt.CursorShape.OpenHandCursor if self._holds_space else Qt.CursorShape.CrossCursor
        self.canvas.viewport().setCursor(cursor)
        self.canvas.display.set_bare(key == Qt.Key.Key_H)

    def _repaint(self) -> None:
        self.canvas.viewport().update()
