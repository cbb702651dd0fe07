"""Drive the window as a user does: by clicks at places on the page, and by keys."""

import os
import time

import numpy as np
from PySide6.QtCore import QEvent, QEventLoop, QMimeData, QPoint, QPointF, QSettings, Qt, QThread, QTimer, QUrl
from PySide6.QtGui import QContextMenuEvent, QDragEnterEvent, QDropEvent, QImage, QKeySequence, QMouseEvent, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QDialog, QMessageBox

from faam_review.core.box import Box
from faam_review.core.labels import Label
from faam_review.core.pixels import Pixels
from faam_review.gui.application import prepare
from faam_review.gui.canvas.navigation import NOTCH
from faam_review.gui.widgets.controls import Dial
from faam_review.gui.window import Window

LEFT = Qt.MouseButton.LeftButton
NO_BUTTON = Qt.MouseButton.NoButton
NO_KEYS = Qt.KeyboardModifier.NoModifier
CONTROL = Qt.KeyboardModifier.ControlModifier
SHIFT = Qt.KeyboardModifier.ShiftModifier

LAPTOP = (1366, 740)
"""Screen points. The window on the smallest screen that it is made for."""
SLIDER_HANDLE = 16
"""Screen points across, in the Fusion style."""


def wait_until(condition, seconds=400):
    """Runs the event loop, with the interpreter free for the workers."""
    deadline = time.monotonic() + seconds
    loop = QEventLoop()
    timer = QTimer(interval=1)
    timer.timeout.connect(loop.quit)
    timer.start()
    loop.exec()
    while not condition():
        assert time.monotonic() < deadline, "The window did not get there in time."
        loop.exec()


def middle(pixels):
    """A place that is on the ink."""
    ys, xs = pixels.points()
    halfway = len(xs) // 2
    return xs[halfway] + 0.5, ys[halfway] + 0.5


def click_entry(menu, action):
    """The pointer travels there first, since older Qt takes a click without that for the one that opened the menu."""
    entry = menu.actionGeometry(action)
    for step in range(10, -1, -1):
        place = QPointF(entry.center().x() + step, entry.center().y())
        move = QMouseEvent(QEvent.Type.MouseMove, place, menu.mapToGlobal(place), NO_BUTTON, NO_BUTTON, NO_KEYS)
        QApplication.sendEvent(menu, move)
    QTest.mouseClick(menu, LEFT, pos=entry.center())


class User:
    """Places are in pixels of the page. Preferences are kept in the folder `settings`."""

    def __init__(self, settings, size=LAPTOP):
        os.environ.setdefault("FAAM_REVIEW_NAME", "Ada")  # Or the window would ask for it.
        prepare()
        QSettings.setDefaultFormat(QSettings.Format.IniFormat)
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(settings))
        self.size = size
        self.start()

    # The window

    def start(self):
        self.window = Window()
        self.state = self.window.state
        self.page_view = self.window.page_view
        self.canvas = self.page_view.canvas
        self.window.banner._fade.blockSignals(True)  # Or, on a slow machine, news would be gone before it is read.
        self.page_view.pointer.stillness.setInterval(0)  # So that what lingering shows does not hinge on the clock.
        self.window.resize(*self.size)
        self.window.show()
        self.front()

    def front(self):
        self.window.activateWindow()
        wait_until(lambda: self.window.isActiveWindow() or self.dialog, 10)

    def quit(self):
        self.window.close()
        assert not any(thread.isRunning() for thread in self.window.findChildren(QThread))
        self.window.deleteLater()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def settle(self):
        """Wait until the window has nothing more to do."""
        wait_until(self._is_idle)

    def _is_idle(self):
        is_waiting = self.state.jobs.running or self.page_view.pointer.stillness.isActive()
        return not is_waiting and not any(dial.is_busy for dial in self.window.findChildren(Dial))

    def open(self, path):
        self.window.files.open(path)
        self.settle()

    def drop(self, *paths):
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
        for kind in (QDragEnterEvent, QDropEvent):
            try:
                event = kind(QPointF(99, 99), Qt.DropAction.CopyAction, data, LEFT, NO_KEYS)
            except TypeError:  # Older Qt enters at whole pixels only.
                event = kind(QPoint(99, 99), Qt.DropAction.CopyAction, data, LEFT, NO_KEYS)
            QApplication.sendEvent(self.window, event)

    def go_to(self, name):
        """Click the page whose name begins so."""
        pages = self.page_view.pages
        names = [self.state.pages[page_id].name for page_id in pages.ids]
        row = next(row for row, listed in enumerate(names) if listed.startswith(name))
        self.pick(pages.list, row)
        self.settle()

    # Keys

    def key(self, keys):
        combination = QKeySequence(keys)[0]
        QTest.keyClick(QApplication.focusWidget() or self.window, combination.key(), combination.keyboardModifiers())

    def type(self, field, words):
        """Replace what is in a field, and press Enter."""
        field.setFocus()
        field.selectAll()
        QTest.keyClicks(field, words)
        QTest.keyClick(field, Qt.Key.Key_Return)

    def type_into(self, widget, words):
        QTest.keyClicks(widget, words)

    # Controls

    def pick(self, view, row, keys=NO_KEYS, column=0):
        """Click an entry of a list or a table."""
        index = view.model().index(row, column)
        view.scrollTo(index)
        QTest.mouseClick(view.viewport(), LEFT, keys, view.visualRect(index).center())

    def press(self, words, within=None):
        """Click the button or tick box whose text begins so."""
        shown = [button for button in (within or self.window).findChildren(QAbstractButton) if button.isVisible()]
        button = next(button for button in shown if button.text().replace("&", "").startswith(words))
        assert button.isEnabled()
        near_left_edge = QPoint(10, button.height() // 2)  # A stretched tick box does not answer in its middle.
        QTest.mouseClick(button, LEFT, NO_KEYS, near_left_edge)

    def press_named(self, name):
        """One of several buttons that show the same words."""
        buttons = self.window.findChildren(QAbstractButton)
        button = next(button for button in buttons if button.accessibleName() == name)
        QTest.mouseClick(button, LEFT)

    def menu_item(self, title):
        return next(item for action, item in self.window.menu_bar.items.items() if action.title == title)

    def menu(self, title):
        item = self.menu_item(title)
        assert item.isEnabled()
        item.trigger()

    def tab(self, title, tabs=None):
        bar = (tabs or self.page_view.tabs).tabBar()
        titles = [bar.tabText(index) for index in range(bar.count())]
        QTest.mouseClick(bar, LEFT, NO_KEYS, bar.tabRect(titles.index(title)).center())

    def choose(self, box, words):
        """Step onto an entry of a drop-down list from its neighbour, so that it counts as the user's choice."""
        wanted = next(index for index in range(box.count()) if box.itemText(index).startswith(words))
        if wanted == 0:
            box.setCurrentIndex(1)
            QTest.keyClick(box, Qt.Key.Key_Up)
        else:
            box.setCurrentIndex(wanted - 1)
            QTest.keyClick(box, Qt.Key.Key_Down)

    def dial(self, name):
        dials = self.window.findChildren(Dial)
        return next(dial for dial in dials if dial.control.label == name and dial.isVisible())

    def grip(self, name, by):
        """Take a slider's handle and move it by so many points. `let_go` ends the drag."""
        slider = self.dial(name).slider
        travel = slider.width() - SLIDER_HANDLE
        x = SLIDER_HANDLE / 2 + travel * slider.value() / slider.maximum()
        start = QPoint(round(x), slider.height() // 2)
        end = QPointF(start + QPoint(by, 0))
        QTest.mousePress(slider, LEFT, NO_KEYS, start)
        QApplication.sendEvent(slider, QMouseEvent(QEvent.Type.MouseMove, end, end, NO_BUTTON, LEFT, NO_KEYS))
        self.let_go = lambda: QTest.mouseRelease(slider, LEFT, NO_KEYS, end.toPoint())

    def slide(self, name, by):
        self.grip(name, by)
        self.let_go()
        self.settle()

    # What the window says

    @property
    def dialog(self):
        """The one that is in front, if any."""
        dialogs = reversed(self.window.findChildren(QDialog))
        return next((dialog for dialog in dialogs if dialog.isVisible()), None)

    def answer(self, button="OK"):
        """Close the open dialog, and return what it said."""
        dialog = self.dialog
        said = dialog.text() if isinstance(dialog, QMessageBox) else ""
        self.press(button, dialog)
        if not self.dialog:
            self.front()
        return said

    @property
    def news(self):
        return self.window.banner.words.text()

    # The page

    def _mouse(self, kind, position, button, buttons, keys):
        event = QMouseEvent(kind, position, self.canvas.mapToGlobal(position), button, buttons, keys)
        QApplication.sendEvent(self.canvas.viewport(), event)

    def hover(self, x, y):
        self._mouse(QEvent.Type.MouseMove, self.canvas.to_screen(x, y), NO_BUTTON, NO_BUTTON, NO_KEYS)

    def begin_drag(self, *places, keys=NO_KEYS, button=LEFT):
        """`let_go` ends it."""
        positions = [self.canvas.to_screen(*place) for place in places]
        self.hover(*places[0])
        self._mouse(QEvent.Type.MouseButtonPress, positions[0], button, button, keys)
        for position in positions[1:]:
            self._mouse(QEvent.Type.MouseMove, position, NO_BUTTON, button, keys)
        self.let_go = lambda: self._mouse(QEvent.Type.MouseButtonRelease, positions[-1], button, NO_BUTTON, keys)

    def drag(self, *places, keys=NO_KEYS, button=LEFT):
        self.begin_drag(*places, keys=keys, button=button)
        self.let_go()

    def drag_round(self, box, keys=NO_KEYS):
        self.drag((box.x0, box.y0), (box.x1, box.y1), keys=keys)

    def click(self, x, y, keys=NO_KEYS):
        self.drag((x, y), keys=keys)

    def double_click(self, x, y):
        self.click(x, y)
        position = self.canvas.to_screen(x, y)
        self._mouse(QEvent.Type.MouseButtonDblClick, position, LEFT, LEFT, NO_KEYS)
        self._mouse(QEvent.Type.MouseButtonRelease, position, LEFT, NO_BUTTON, NO_KEYS)

    def right_click(self, x, y, entry):
        """And click an entry of the menu that opens."""
        position = self.canvas.to_screen(x, y).toPoint()
        event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, position, self.canvas.mapToGlobal(position))
        QApplication.sendEvent(self.canvas.viewport(), event)
        menu = QApplication.activePopupWidget()
        item = next(item for item in menu.actions() if item.text().startswith(entry))
        click_entry(menu, item)
        self.front()

    def wheel(self, x, y, notches, keys=NO_KEYS):
        position = self.canvas.to_screen(x, y)
        angle = QPoint(0, NOTCH * notches)
        event = QWheelEvent(position, position, QPoint(), angle, NO_BUTTON, keys, Qt.ScrollPhase.NoScrollPhase, False)
        QApplication.sendEvent(self.canvas.viewport(), event)

    def picture(self):
        """What the canvas shows, as RGB."""
        image = self.canvas.viewport().grab().toImage().convertToFormat(QImage.Format.Format_RGBX8888)
        pixels = np.array(image.constBits()).reshape(image.height(), image.width(), 4)
        return pixels[..., :3].astype(int)

    @property
    def offered(self):
        """The ink that is shown as what the click or the drag in hand would take."""
        plan = self.page_view.pointer.tool.plan
        return Pixels.union(plan.ink if plan else [])

    def linger(self, x, y):
        """Rest the pointer at a place. Returns the `CloserLook` that then shows, if any."""
        self.hover(x, y)
        self.settle()
        return self.page_view.pointer.tool.closer_look

    def label_at(self, x, y):
        """Of the ink at a place, whoever says so."""
        review = self.state.review
        spot = Pixels.of_box(Box(int(x), int(y), int(x) + 1, int(y) + 1))
        for label, pixels in review.truth.corrections.items():
            if pixels & spot:
                return label
        (component,) = np.flatnonzero(review.analysis.components.overlap(spot))
        return Label(int(review.labels[component]))
