"""Drive the window as a user does: by clicks at places on the page, and by keys."""

import time

import numpy as np
from PySide6.QtCore import QEvent, QEventLoop, QPoint, QPointF, QSettings, Qt, QThread, QTimer
from PySide6.QtGui import QImage, QKeySequence, QMouseEvent, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QDialog, QMessageBox

from faam_review.gui.application import prepare
from faam_review.gui.widgets.controls import Dial
from faam_review.gui.window import Window

LEFT, NO_KEYS, SHIFT = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier, Qt.KeyboardModifier.ShiftModifier


def wait_until(condition, seconds=400):
    """Runs the event loop, with the interpreter free for the workers."""
    loop, clock, end = QEventLoop(), QTimer(interval=1), time.monotonic() + seconds
    clock.timeout.connect(loop.quit)
    clock.start()
    loop.exec()
    while not condition():
        assert time.monotonic() < end, "The window did not get there in time."
        loop.exec()


def middle(pixels):
    """A place that is on the ink."""
    y, x = pixels.points()
    return x[len(x) // 2] + 0.5, y[len(y) // 2] + 0.5


class User:
    def __init__(self, settings, size=(1366, 740)):
        prepare()
        QSettings.setDefaultFormat(QSettings.Format.IniFormat)
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(settings))
        self.size, self.actions = size, 0
        self.start()

    def start(self):
        self.window = Window()
        self.state, self.page_view, self.canvas = self.window.state, self.window.page_view, self.window.page_view.canvas
        self.window.banner._fade.blockSignals(True)  # Or, on a slow machine, news would be gone before it is read.
        self.window.resize(*self.size)
        self.window.show()
        self.front()

    def front(self):
        self.window.activateWindow()
        wait_until(lambda: self.window.isActiveWindow() or self.dialog, 10)

    def quit(self):
        self.window.close()
        assert not [thread for thread in self.window.findChildren(QThread) if thread.isRunning()]
        self.window.deleteLater()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def settle(self):
        wait_until(lambda: not self.state.jobs.running and not any(d.is_busy for d in self.window.findChildren(Dial)))

    def open(self, path):
        self.window.files.open(path)
        self.settle()

    def go_to(self, name):
        pages = self.page_view.pages
        row = next(at for at, i in enumerate(pages.model.ids) if self.state.pages[i].name.startswith(name))
        self.pick(pages.list, row)
        self.settle()

    def pick(self, view, row, keys=NO_KEYS, column=0):
        index = view.model().index(row, column)
        view.scrollTo(index)
        QTest.mouseClick(view.viewport(), LEFT, keys, view.visualRect(index).center())

    def key(self, keys):
        self.actions += 1
        combination = QKeySequence(keys)[0]
        QTest.keyClick(QApplication.focusWidget() or self.window, combination.key(), combination.keyboardModifiers())

    def type(self, field, words):
        field.setFocus()
        field.selectAll()
        QTest.keyClicks(field, words)
        QTest.keyClick(field, Qt.Key.Key_Return)

    def type_into(self, widget, words):
        QTest.keyClicks(widget, words)

    def press(self, words, within=None):
        buttons = (within or self.window).findChildren(QAbstractButton)
        button = next(b for b in buttons if b.isVisible() and b.text().replace("&", "").startswith(words))
        assert button.isEnabled()
        QTest.mouseClick(button, LEFT, NO_KEYS, QPoint(10, button.height() // 2))

    def press_named(self, name):
        """One of several buttons that show the same words."""
        button = next(b for b in self.window.findChildren(QAbstractButton) if b.accessibleName() == name)
        QTest.mouseClick(button, LEFT)

    def menu(self, title):
        action = next(item for declared, item in self.window.menu_bar.items.items() if declared.title == title)
        assert action.isEnabled()
        action.trigger()

    def tab(self, title, tabs=None):
        bar = (tabs or self.page_view.tabs).tabBar()
        at = [bar.tabText(i) for i in range(bar.count())].index(title)
        QTest.mouseClick(bar, LEFT, NO_KEYS, bar.tabRect(at).center())

    def choose(self, box, words):
        at = next(i for i in range(box.count()) if box.itemText(i).startswith(words))
        box.setCurrentIndex(at - 1 if at else 1)
        QTest.keyClick(box, Qt.Key.Key_Down if at else Qt.Key.Key_Up)

    @property
    def dialog(self):
        return next((d for d in reversed(self.window.findChildren(QDialog)) if d.isVisible()), None)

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

    def _mouse(self, kind, position, button, buttons, keys):
        event = QMouseEvent(kind, position, self.canvas.mapToGlobal(position), button, buttons, keys)
        QApplication.sendEvent(self.canvas.viewport(), event)

    def hover(self, x, y):
        none = Qt.MouseButton.NoButton
        self._mouse(QEvent.Type.MouseMove, self.canvas.to_screen(x, y), none, none, NO_KEYS)

    def drag(self, *places, keys=NO_KEYS, button=LEFT):
        self.actions += 1
        none, points = Qt.MouseButton.NoButton, [self.canvas.to_screen(*place) for place in places]
        self.hover(*places[0])
        self._mouse(QEvent.Type.MouseButtonPress, points[0], button, button, keys)
        for point in points[1:]:
            self._mouse(QEvent.Type.MouseMove, point, none, button, keys)
        self._mouse(QEvent.Type.MouseButtonRelease, points[-1], button, none, keys)

    def click(self, x, y, keys=NO_KEYS):
        self.drag((x, y), keys=keys)

    def wheel(self, x, y, notches):
        at, none = self.canvas.to_screen(x, y), Qt.MouseButton.NoButton
        turn = QWheelEvent(
            at, at, QPoint(), QPoint(0, 120 * notches), none, NO_KEYS, Qt.ScrollPhase.NoScrollPhase, False
        )
        QApplication.sendEvent(self.canvas.viewport(), turn)

    def dial(self, name):
        return next(d for d in self.window.findChildren(Dial) if d.control.label == name and d.isVisible())

    def grip(self, name, by):
        """Take a slider's handle and move it by so many points. `let_go` ends the drag."""
        slider = self.dial(name).slider
        start = QPoint(round(8 + (slider.width() - 16) * slider.value() / slider.maximum()), slider.height() // 2)
        QTest.mousePress(slider, LEFT, NO_KEYS, start)
        to = QPointF(start + QPoint(by, 0))
        QApplication.sendEvent(
            slider, QMouseEvent(QEvent.Type.MouseMove, to, to, Qt.MouseButton.NoButton, LEFT, NO_KEYS)
        )
        self.let_go = lambda: QTest.mouseRelease(slider, LEFT, NO_KEYS, to.toPoint())

    def slide(self, name, by):
        self.grip(name, by)
        self.let_go()
        self.settle()

    def picture(self):
        """What the canvas shows, as RGB."""
        image = self.canvas.viewport().grab().toImage().convertToFormat(QImage.Format.Format_RGBX8888)
        return np.array(image.constBits()).reshape(image.height(), image.width(), 4)[..., :3].astype(int)

    def label_at(self, x, y):
        return self.state.review.piece_at(x, y, 2).label
