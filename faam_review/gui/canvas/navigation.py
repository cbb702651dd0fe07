"""Getting about the page, as in a PDF reader: wheel, keys and a scroll bar. No tool sees these events."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, QPointF, Qt, Signal
from PySide6.QtGui import QCursor, QKeyEvent, QMouseEvent, QNativeGestureEvent, QWheelEvent
from PySide6.QtWidgets import QScrollBar

from faam_review.gui.canvas.canvas import Canvas

GESTURES = {
    "Scroll": "Wheel, or arrows",
    "A screenful down or up": "Space, Shift+Space",
    "Read on, into the next page": "PgDown, PgUp",
    "Top and foot of the page": "Home, End",
    "Zoom at the pointer": "Ctrl+wheel, or pinch",
    "Drag the page": "Hold Space, or middle button",
    "See the bare scan": "Hold H",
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
WHEEL_STEP = 120
"""Screen points for one notch: about a staff and the room below it, at the page's width."""
WHEEL_ZOOM = 1.25
"""The factor of one notch: three of them about double the size."""
NOTCH = 120
"""What Qt reports for one notch of a wheel."""
SCREENFUL = 0.8
"""Of the canvas's height. The rest stays in view, so that a staff that was cut off shows whole."""
LONGEST_TAP = 400
"""Milliseconds. Whoever holds Space for longer meant to drag the page."""


class Navigation(QObject):
    """Make it after the canvas's other event filters, since Qt asks the newest first.

    `turn` opens the page so many further on.
    """

    grabbed = Signal()
    """The page is being dragged, and no tool hears where the pointer goes meanwhile."""

    def __init__(self, canvas: Canvas, turn: Callable[[int], None]) -> None:
        super().__init__(canvas)
        self._canvas = canvas
        self._turn = turn
        self._tool_cursor: QCursor | None = None
        """To go back to, while Space is held."""
        self._tap_began: int | None = None
        """When Space went down, in milliseconds, unless the page has been dragged since."""
        self._dragged_to: QPointF | None = None
        canvas.installEventFilter(self)
        canvas.viewport().installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent):
            return event.type() != QEvent.Type.ShortcutOverride and self.take_key(event)
        if isinstance(event, QMouseEvent):
            return self._mouse(event)
        if isinstance(event, QWheelEvent):
            self._wheel(event)
            return True
        if isinstance(event, QNativeGestureEvent) and event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture:
            self._canvas.zoom(1 + event.value(), event.position())
            return True
        if event.type() in (QEvent.Type.FocusOut, QEvent.Type.WindowDeactivate):
            self._let_go_of_space()
            self._canvas.display.set_bare(False)
        return False

    def _wheel(self, event: QWheelEvent) -> None:
        notches = QPointF(event.angleDelta()) / NOTCH
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self._canvas.zoom(WHEEL_ZOOM ** notches.y(), event.position())
            return
        is_touchpad = event.phase() != Qt.ScrollPhase.NoScrollPhase and not event.pixelDelta().isNull()
        by = QPointF(event.pixelDelta()) if is_touchpad else notches * WHEEL_STEP
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier and not by.x():
            by = QPointF(by.y(), 0)
        self._canvas.pan(by)

    def _mouse(self, event: QMouseEvent) -> bool:
        """Returns whether it drags the page."""
        if event.type() in (QEvent.Type.MouseButtonPress, QEvent.Type.MouseButtonDblClick):
            is_held = event.button() == Qt.MouseButton.LeftButton and self._tool_cursor is not None
            if is_held or event.button() == Qt.MouseButton.MiddleButton:
                self._tap_began = None
                self._dragged_to = event.position()
                self.grabbed.emit()
            return self._dragged_to is not None
        if self._dragged_to is None:
            return False
        self._canvas.pan(event.position() - self._dragged_to)
        self._dragged_to = event.position() if event.buttons() else None
        return True

    def take_key(self, event: QKeyEvent) -> bool:
        """Returns whether it is one of these keys."""
        key = Qt.Key(event.key())
        is_down = event.type() == QEvent.Type.KeyPress
        if key not in (Qt.Key.Key_Space, Qt.Key.Key_H):
            return is_down and self._scroll(key, event.isAutoRepeat())
        if event.isAutoRepeat():
            return True
        if key == Qt.Key.Key_H:
            self._canvas.display.set_bare(is_down)
        elif is_down:
            self._hold_space(event)
        else:
            is_tap = self._tap_began is not None and event.timestamp() - self._tap_began < LONGEST_TAP
            self._let_go_of_space()
            if is_tap:
                self._scroll_screenful(-1 if event.modifiers() & Qt.KeyboardModifier.ShiftModifier else 1)
        return True

    def _scroll(self, key: Qt.Key, is_repeat: bool) -> bool:
        canvas = self._canvas
        if key in ARROWS:
            canvas.pan(ARROWS[key] * ARROW_STEP)
        elif key in (Qt.Key.Key_Home, Qt.Key.Key_End):
            canvas.scroll_to(0 if key == Qt.Key.Key_Home else canvas.scroll_range)
        elif key in (Qt.Key.Key_PageDown, Qt.Key.Key_PageUp):
            way = 1 if key == Qt.Key.Key_PageDown else -1
            if not self._scroll_screenful(way) and not is_repeat:
                self._read_on(way)
        else:
            return False
        return True

    def _scroll_screenful(self, way: int) -> bool:
        """Returns whether there was more of the page that way."""
        canvas = self._canvas
        before = canvas.scrolled
        canvas.scroll_to(before + round(way * SCREENFUL * canvas.height()))
        return canvas.scrolled != before

    def _read_on(self, way: int) -> None:
        """Backwards, the page before is entered at its foot."""
        canvas = self._canvas
        page = canvas.state.page
        self._turn(way)
        if way < 0 and canvas.state.page is not page:
            canvas.scroll_to(canvas.scroll_range)

    def _hold_space(self, event: QKeyEvent) -> None:
        viewport = self._canvas.viewport()
        if self._tool_cursor is None:
            self._tool_cursor = viewport.cursor()
        self._tap_began = event.timestamp()
        viewport.setCursor(Qt.CursorShape.OpenHandCursor)

    def _let_go_of_space(self) -> None:
        if self._tool_cursor is not None:
            self._canvas.viewport().setCursor(self._tool_cursor)
        self._tool_cursor = None
        self._tap_began = None


class ScrollBar(QScrollBar):
    """It shows how much of the page is still below."""

    def __init__(self, canvas: Canvas) -> None:
        super().__init__(Qt.Orientation.Vertical)
        self._canvas = canvas
        self.setAccessibleName("Scroll the page")
        self.setSingleStep(ARROW_STEP)
        self.valueChanged.connect(canvas.scroll_to)
        canvas.moved.connect(self._follow_canvas)

    def _follow_canvas(self) -> None:
        canvas = self._canvas
        self.blockSignals(True)
        self.setRange(0, canvas.scroll_range)
        self.setPageStep(round(SCREENFUL * canvas.height()))
        self.setValue(canvas.scrolled)
        self.blockSignals(False)
