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
from threadpoolctl import threadpool_limits

from faam_review.core.errors import ReviewError
from faam_review.gui.widgets.message import message
from faam_review.gui.window import Window

LARGEST_LOG = 2**20
"""Bytes. Small enough to send with a report."""
COLLECTION_INTERVAL = 1000
"""Milliseconds between two collections of young garbage."""
FULL_COLLECTION_AFTER = 30
"""Collections of young garbage. A full one can make the window stall, so it is rare."""
SWITCH_INTERVAL = 0.0001
"""Seconds. The window waits this long for a worker each time it needs the interpreter."""
CHECK_INTERVAL = 200
"""Milliseconds between two looks at whether the self-check has ended."""


def _log(error: BaseException, file: Path) -> bool:
    """Returns whether it went to `file`, which is only made once there is something to write."""
    log = logging.getLogger("faam_review")
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(file, maxBytes=LARGEST_LOG, backupCount=1, encoding="utf-8")
    except OSError:
        log.error("Unexpected error", exc_info=error)
        return False
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
    log.addHandler(handler)
    log.error("Unexpected error", exc_info=error)
    log.removeHandler(handler)
    handler.close()
    return True


def _warn_once(window: Window, words: str) -> None:
    """An error in painting comes again with every repaint."""
    on_screen = [box.text() for box in window.findChildren(QMessageBox) if box.isVisible()]
    if words not in on_screen:
        message(window, words, warning=True)


def catch_errors(window: Window) -> None:
    """From now on, an error that nothing else catches is shown in a dialog, and logged if it was not foreseen."""
    log_file = platformdirs.user_log_path("faam-review") / "faam-review.log"

    def report(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        if isinstance(error, KeyboardInterrupt):
            window.close()
        elif isinstance(error, ReviewError):
            _warn_once(window, str(error))
        else:
            words = f"Something unexpected went wrong ({kind.__name__}: {error}). Your earlier edits are saved."
            if _log(error, log_file):
                words += f"\n\nThe details are in {log_file}."
            _warn_once(window, words)

    sys.excepthook = report


def _collect_garbage() -> None:
    since_full_collection = gc.get_count()[2]
    gc.collect(generation=2 if since_full_collection > FULL_COLLECTION_AFTER else 1)


def keep_responsive(window: Window) -> None:
    """Python frees Qt objects on whichever thread collects garbage, which crashes Qt. So only this one collects."""
    gc.disable()
    gc.freeze()
    timer = QTimer(window, interval=COLLECTION_INTERVAL)
    timer.timeout.connect(_collect_garbage)
    timer.start()
    sys.setswitchinterval(SWITCH_INTERVAL)
    threadpool_limits(1, "blas")  # Its idle threads spin, and on few cores leave none for the window.


def prepare() -> QApplication:
    """The application, with the names under which Qt stores its preferences."""
    application = QApplication.instance() or QApplication(["faam-review"])
    assert isinstance(application, QApplication)
    application.setOrganizationName("faam-review")
    application.setApplicationName("faam-review")
    application.setDesktopFileName("faam-review")
    application.setStyle("Fusion")
    return application


def _exit_when_idle(window: Window) -> None:
    def exit_if_idle() -> None:
        if window.state.jobs.running:
            return
        has_predictions = bool(window.state.review and window.state.review.predictions)
        window.close()
        QApplication.exit(0 if has_predictions else 1)

    timer = QTimer(window, interval=CHECK_INTERVAL)
    timer.timeout.connect(exit_if_idle)
    timer.start()


def run(path: Path | None, demo: bool, check: bool = False) -> int:
    """Show the window until it is closed, and return the exit status.

    With `check` it closes by itself, and the status says whether the first page got predictions.
    """
    application = prepare()
    window = Window()
    catch_errors(window)
    keep_responsive(window)
    window.show()
    if path:
        QTimer.singleShot(0, lambda: window.files.open(path))
    elif demo:
        QTimer.singleShot(0, window.files.open_demo)
    if check:
        application.setQuitOnLastWindowClosed(False)
        _exit_when_idle(window)
    return application.exec()
