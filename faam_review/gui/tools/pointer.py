"""Mouse and held keys on the canvas: zoom, pan, and the current tool."""

from PySide6.QtCore import QEvent, QObject, QPointF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QKeyEvent, QMouseEvent, QNativeGestureEvent, QWheelEvent
from PySide6.QtWidgets import QAbstractSpinBox, QApplication, QComboBox, QLineEdit, QMenu

from faam_review.core.box import Box
from faam_review.core.labels import Label
from faam_review.gui.canvas.canvas import Canvas
from faam_review.gui.tools.box import BoxTool, mark_at
from faam_review.gui.tools.brush import Brush, Eraser
from faam_review.gui.tools.label import LabelTool
from faam_review.gui.tools.lasso import Lasso
from faam_review.gui.tools.polygon import PolygonTool
from faam_review.gui.tools.tool import REACH, Tool, ToolOptions
from faam_review.project.review import labelling

TOOLS = (LabelTool, Brush, Eraser, Lasso, BoxTool, PolygonTool)
ARROWS = {Qt.Key.Key_Left: (1, 0), Qt.Key.Key_Right: (-1, 0), Qt.Key.Key_Up: (0, 1), Qt.Key.Key_Down: (0, -1)}
BINDINGS = {
    "Zoom at the pointer": "Wheel", "Pan": "Space + drag, middle button, or arrows", "See the bare scan": "Hold H",
    "All labels for the ink under the pointer": "Right click", "Label as print, with any tool": "Hold Shift",
}  # fmt: skip
DRAG = 4
Type = QEvent.Type


def is_typing() -> bool:
    widget = QApplication.focusWidget()
    return isinstance(widget, QLineEdit | QAbstractSpinBox) or (isinstance(widget, QComboBox) and widget.isEditable())


class Pointer(QObject):
    hinted = Signal(str)
    tool_changed = Signal()

    def __init__(self, canvas: Canvas) -> None:
        super().__init__(canvas)
        self.canvas, self.state, self.options = canvas, canvas.state, ToolOptions()
        self.tool: Tool = LabelTool(canvas, self.options)
        self.position: QPointF | None = None
        self._pressed = QPointF()
        self._panning = self._space = self._dragged = False
        canvas.overlay.extra = lambda painter: self.tool.paint(painter)
        canvas.installEventFilter(self)
        canvas.viewport().installEventFilter(self)
        canvas.viewport().setCursor(Qt.CursorShape.CrossCursor)
        self.state.review_changed.connect(self._hover)
        self.state.page_changed.connect(self.cancel)

    def use(self, tool: Tool) -> None:
        self.tool = tool
        self.hinted.emit(tool.hint)
        self.tool_changed.emit()
        self._hover()

    def choose(self, kind: type[Tool]) -> None:
        self.use(kind(self.canvas, self.options))

    def cancel(self) -> None:
        self.tool.cancel()
        self.hinted.emit(self.tool.hint)
        self.canvas.viewport().update()

    @property
    def spot(self) -> Box | None:
        """The place under the pointer."""
        if self.position is None:
            return None
        x, y = map(int, self.canvas.to_page(self.position))
        return Box(x, y, x + 1, y + 1).grown(REACH * self.canvas.point)

    def _hover(self) -> None:
        if self.state.review and self.position is not None:
            self.hinted.emit(self.tool.hover(self.state.review, self.canvas.to_page(self.position)))
        self.canvas.viewport().update()

    def _mouse(self, event: QMouseEvent) -> None:
        kind, position, canvas, tool, review = event.type(), event.position(), self.canvas, self.tool, self.state.review
        left, before, self.position = event.button() == Qt.MouseButton.LeftButton, self.position, position
        if kind == Type.MouseButtonDblClick and left and tool.finish():
            return
        if kind in (Type.MouseButtonPress, Type.MouseButtonDblClick):
            canvas.setFocus()
            self._pressed, self._dragged = position, False
            self._panning = event.button() == Qt.MouseButton.MiddleButton or (left and self._space)
            if left and review and not self._panning:
                tool.press(review, canvas.to_page(position))
        elif kind == Type.MouseButtonRelease:
            path, tool.path, self._panning = tool.path, [], False
            if left and path and review:
                shift = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
                tool.release(review, [*path, canvas.to_page(position)], self._dragged, shift)
            canvas.viewport().update()
        elif self._panning:
            canvas.pan(position - (position if before is None else before))
        elif tool.path:
            self._dragged |= (position - self._pressed).manhattanLength() > DRAG
            tool.path.append(canvas.to_page(position))
            canvas.viewport().update()
        else:
            self._hover()

    def _key(self, event: QKeyEvent) -> bool:
        down, key = event.type() == Type.KeyPress, event.key()
        if key in ARROWS:
            if down:
                self.canvas.pan(QPointF(*ARROWS[Qt.Key(key)]) * 80)
        elif key not in (Qt.Key.Key_Space, Qt.Key.Key_H):
            return False
        elif not event.isAutoRepeat():
            self._hold(down and key == Qt.Key.Key_Space, down and key == Qt.Key.Key_H)
        return True

    def _hold(self, space: bool, bare: bool) -> None:
        self._space = space
        self.canvas.viewport().setCursor(Qt.CursorShape.OpenHandCursor if space else Qt.CursorShape.CrossCursor)
        self.canvas.display.set_bare(bare)

    def _menu(self, event: QContextMenuEvent) -> None:
        state, review, self.position = self.state, self.state.review, QPointF(event.pos())
        if not review or not self.spot:
            return
        menu, at = QMenu(self.canvas), self.canvas.to_page(self.position)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if prediction := labelling.prediction_at(review, self.spot):
            menu.addAction("Accept this prediction", lambda: state.do(labelling.accept, state.review, [prediction]))
        if mark := mark_at(review, at, 3 * self.canvas.point):
            menu.addAction("Select this mark", lambda: state.select([mark.id]))
        menu.addSeparator()
        if piece := review.piece_at(*at, REACH * self.canvas.point):
            for label in (Label.HANDWRITING, Label.PRINT, Label.STAIN, Label.LEFT_OUT, Label.UNKNOWN):
                action = menu.addAction(f"Label as {label}" if label else "Take my label away")
                action.triggered.connect(
                    lambda _, to=label: state.do(labelling.label_pixels, state.review, piece.pixels, to)
                )
        menu.popup(event.globalPos())

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent):
            return event.type() != Type.ShortcutOverride and self._key(event)
        if event.type() == Type.FocusOut:
            self._hold(False, False)
        elif event.type() == Type.Enter and not is_typing():
            self.canvas.setFocus()
        elif event.type() == Type.Leave and not self.tool.path:
            self.position = self.tool.at = None
            self.canvas.viewport().update()
        elif isinstance(event, QMouseEvent):
            self._mouse(event)
        elif isinstance(event, QWheelEvent):
            self.canvas.zoom(1.25 ** (event.angleDelta().y() / 120), event.position())
        elif isinstance(event, QNativeGestureEvent) and event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture:
            self.canvas.zoom(1 + event.value(), event.position())
        elif isinstance(event, QContextMenuEvent):
            self._menu(event)
        return isinstance(event, QMouseEvent | QWheelEvent | QContextMenuEvent)
