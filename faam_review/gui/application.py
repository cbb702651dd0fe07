"""Start the window, and keep it alive through errors that nobody expected."""

import gc
import logging
import sys
from logging.handlers import RotatingFileHandler
from pathlib import Path
from types import TracebackType

import platformdirs
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication, QMessageBox

from faam_review.core.errors import ReviewError
from faam_review.gui.widgets.parts import message
from faam_review.gui.window import Window


def catch_errors(window: Window) -> None:
    path, log = platformdirs.user_log_path("faam-review") / "faam-review.log", logging.getLogger("faam_review")

    def report(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        if isinstance(error, KeyboardInterrupt):
            window.close()
            return
        words = str(error)
        if not isinstance(error, ReviewError):
            words = f"Something unexpected went wrong ({kind.__name__}: {error}). Your earlier edits are saved."
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                handler = RotatingFileHandler(path, maxBytes=1 << 20, backupCount=1, encoding="utf-8")
            except OSError:
                log.error("Unexpected error", exc_info=error)
            else:
                handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
                log.addHandler(handler)
                log.error("Unexpected error", exc_info=error)
                log.removeHandler(handler)
                handler.close()
                words += f"\n\nThe details are in {path}."
        # An error in painting comes again with every repaint.
        if not any(box.isVisible() and box.text() == words for box in window.findChildren(QMessageBox)):
            message(window, words, warning=True)

    sys.excepthook = report


def keep_responsive(window: Window) -> None:
    """Python frees Qt objects on whichever thread collects garbage, which crashes Qt. So only this one collects."""
    gc.disable()
    gc.freeze()
    clock = QTimer(window, interval=1000)
    clock.timeout.connect(lambda: gc.collect(2 if gc.get_count()[2] > 30 else 1))
    clock.start()
    sys.setswitchinterval(0.001)  # The window waits this long for a worker each time it needs the interpreter.


def prepare() -> QApplication:
    application = QApplication.instance() or QApplication(["faam-review"])
    assert isinstance(application, QApplication)
    application.setOrganizationName("faam-review")
    application.setApplicationName("faam-review")
    application.setDesktopFileName("faam-review")
    application.setStyle("Fusion")
    return application


def _close_when_judged(window: Window) -> None:
    def finish() -> None:
        judged = bool(window.state.review and window.state.review.predictions)
        window.close()
        QApplication.exit(0 if judged else 1)

    clock = QTimer(window, interval=200)
    clock.timeout.connect(lambda: None if window.state.jobs.running else finish())
    clock.start()


def run(path: Path | None, demo: bool, check: bool = False) -> int:
    application = prepare()
    window = Window()
    catch_errors(window)
    keep_responsive(window)
    window.show()
    if demo or path:
        QTimer.singleShot(0, lambda: window.files.open(path) if path else window.files.demo())
    if check:
        application.setQuitOnLastWindowClosed(False)
        _close_when_judged(window)
    return application.exec()
