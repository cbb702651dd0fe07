"""How quickly the window answers, and its memory: python -m tests.benchmarks.window_speed [PART...]

A time runs from an event to the end of the repaint that shows its result. What follows that repaint is timed too: the
*stall* is the longest time for which the window could have taken no event, until all its background work was done.
"""

import gc
import os
import shutil
import tempfile
import time
from collections import defaultdict
from functools import partial
from itertools import cycle
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication

from faam_review.core.box import Box
from faam_review.core.pixels import Pixels
from faam_review.gui.application import keep_responsive
from faam_review.gui.canvas.zooming import Fit
from faam_review.gui.panels.model import TRAINING
from faam_review.project.jobs.training import retrain
from faam_review.project.store.project import Project
from faam_review.vision.binarizers.clahe import Clahe
from faam_review.vision.page.scan import Scan
from tests.benchmarks import window_projects as projects
from tests.benchmarks.common import WORK, chosen_parts, peak_memory
from tests.benchmarks.plain_loop import plain_binarizing
from tests.support.driver import CONTROL, User, middle, wait_until

WINDOW_SIZE = (1920, 1050)
FITTING = 0.72
"""The share of a training job at which it has gathered its samples, and is in the solver."""
FRAME = 0.016
"""Seconds between two moves of a mouse that drags."""

RETUNES = """
import pathlib, sys
from tests.support.driver import User

user = User(sys.argv[1])
user.open(pathlib.Path(sys.argv[2]))
user.key("Shift+A")
user.tab("Ink")
user.slide("Contrast", 9)
assert user.state.review
user.quit()
"""


class Answer(NamedTuple):
    """Seconds."""

    shown: float
    stall: float


def say(title, answers):
    """Of several answers, the median and the 95th percentile."""
    shown, stalls = 1000 * np.array(answers).T
    times = f"{shown[0]:.0f}" if len(shown) == 1 else f"{np.median(shown):.0f}, 95 % {np.percentile(shown, 95):.0f}"
    print(f"{title:66}{times:>16} ms   longest stall then {stalls.max():4.0f} ms", flush=True)


class Stalls:
    """The longest time for which the window's thread answered no timer."""

    def __enter__(self):
        self.longest = 0.0
        self._last = time.perf_counter()
        self._clock = QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
        self._clock.timeout.connect(self._tick)
        self._clock.start()
        return self

    def _tick(self):
        now = time.perf_counter()
        self.longest = max(self.longest, now - self._last)
        self._last = now

    def __exit__(self, *_):
        self._tick()
        self._clock.stop()


def until_painted(act, done=lambda: True):
    """Seconds from an action until it is `done`, and all of the window that has changed is repainted."""
    began = time.perf_counter()
    act()
    if not done():
        wait_until(done)
    QApplication.sendPostedEvents()
    return time.perf_counter() - began


def until_idle(user):
    """The longest stall on the way."""
    with Stalls() as stalls:
        wait_until(lambda: not user.state.jobs.running and not user.page_view.pointer.stillness.isActive())
    return stalls.longest


def answer(user, act, done=lambda: True):
    return Answer(until_painted(act, done), until_idle(user))


def new_window(work):
    gc.unfreeze()
    gc.collect()  # What an earlier window has left.
    shutil.rmtree(work / "settings", ignore_errors=True)
    user = User(work / "settings", WINDOW_SIZE)
    keep_responsive(user.window)
    return user


def open_project(user, folder):
    user.window.files.open(folder, remember=False)


def window_on(work, folder):
    user = new_window(work)
    open_project(user, folder)
    user.settle()
    return user


def _work_on_page(user, count):
    """At so many places: first on ink that is not predicted, and then on predictions."""
    review = user.state.review
    components = review.analysis.components
    unpredicted = np.flatnonzero(components.overlap(review.predicted) == 0)
    rng = np.random.default_rng(0)
    answers = defaultdict(list)

    def visit(inks):
        for ink, zoom in zip(inks, cycle((0.7, 1.5, 2.5))):
            place = middle(ink)
            user.canvas.look(*place, zoom)
            user.settle()
            answers["hover"].append(answer(user, partial(user.hover, *place)))
            yield place

    for place in visit(components.pixels([index]) for index in rng.choice(unpredicted, count, replace=False)):
        answers["click that makes a mark" if user.offered else "click that selects"].append(
            answer(user, partial(user.click, *place))
        )
        answers["pan"].append(answer(user, partial(user.key, "Down")))
        answers["zoom"].append(answer(user, partial(user.wheel, *place, 1, CONTROL)))
    user.key("Escape")
    for _ in visit(one.pixels for one in rng.choice(user.state.review.predictions, count // 2, replace=False)):
        answers["X on a prediction"].append(answer(user, partial(user.key, "X")))
    for name, some in answers.items():
        say(f"{name}, {len(components):,} components", some)


def clicks(work):
    for project, keys in ((projects.crowded_page, ["4"]), (projects.marked_pages, [])):
        user = window_on(work, project(work))
        for key in keys:  # This one colours every component.
            user.key(key)
        _work_on_page(user, 36)
        user.quit()


def turning(work):
    """Each page is looked at for long enough that the next has been fetched."""
    for title, key in (("next page", "Ctrl+PgDown"), ("Finish to the next page", "Ctrl+Return")):
        user = window_on(work, projects.marked_pages(work))
        state = user.state
        answers = []
        for _ in range(len(state.pages) - 1):
            left = state.page.id
            answers.append(answer(user, partial(user.key, key), lambda state=state: state.review is not None))
            assert state.page.id != left
        say(f"{title}, with its predictions", answers)
        user.quit()


def _retrain(user, title):
    state = user.state
    margins = state.review.margins
    with Stalls() as stalls:
        shown = until_painted(lambda: user.key("Ctrl+R"), lambda: state.review.margins is not margins)
    say(f"Retrain to new boxes, {title}", [(shown, max(stalls.longest, until_idle(user)))])


def _fix_ten(user):
    for turn, prediction in enumerate(user.state.review.predictions[:10]):
        user.hover(*middle(prediction.pixels))
        user.key("X" if turn % 2 else "Return")
        user.settle()


def retraining(work):
    """The stall is the longest from the key on, until the new model has been tested too."""
    for count in (16, 500):
        folder = projects.labelled_pages(work, count)
        with Project(folder) as project:
            retrain(project)  # The cache may have been emptied since the project was built.
        user = window_on(work, folder)
        _fix_ten(user)
        _retrain(user, f"{count} pages and ten fixes")
        user.key("Ctrl+Return")
        user.settle()
        _retrain(user, f"{count} pages and a finished one")
        _stop_training(user)


def _stop_training(user):
    jobs = user.state.jobs
    for title, stop in (("Cancel", lambda: user.press("Cancel")), ("Quit", user.window.close)):
        user.key("Ctrl+R")
        wait_until(lambda: not jobs.is_busy(TRAINING) or jobs.running[TRAINING].share > FITTING)
        say(f"{title} while training", [answer(user, stop, lambda: not jobs.is_busy(TRAINING))])
    user.quit()


def _drag(user, slider):
    """Each step of one drag, until the ink under its setting is on screen."""
    preview = user.page_view.preview
    shown = []
    connection = preview.shown.connect(lambda _: shown.append(preview.on_screen))
    answers = []
    slider.setSliderDown(True)
    for value in range(90, 150, 3):
        began = time.perf_counter()
        seconds = until_painted(partial(slider.setValue, value), lambda: preview.trials.draft in shown[-1:])
        with Stalls() as stalls:
            wait_until(lambda began=began: time.perf_counter() > began + FRAME)
        answers.append(Answer(seconds, stalls.longest))
    slider.blockSignals(True)  # Letting go would keep the setting.
    slider.setSliderDown(False)
    slider.blockSignals(False)
    preview.shown.disconnect(connection)
    return answers


def _preview_agreement():
    """The share of a view's pixels on which the live preview and the final ink agree."""
    scan = Scan(cv2.imread(str(projects.enlarged(53))))
    view = Box(2000, 3000, 3400, 3900)
    binarizer = Clahe()
    window = scan.window(view.grown(binarizer.reach(scan)))
    preview = Pixels.of_mask(binarizer.stages(window).ink, window.box.x0, window.box.y0)
    return np.mean(preview.mask(view) == binarizer(scan)[view.slices])


def slider(work):
    """At four zooms, from the whole page to 100 %."""
    for megapixels in projects.SIZES:
        folder = projects.large_page(work, megapixels)
        user = new_window(work)
        first = answer(user, partial(open_project, user, folder), lambda state=user.state: state.scan is not None)
        say(f"first picture, {megapixels} MP", [first])
        user.tab("Ink")
        user.canvas.fit_to(Fit.PAGE)
        user.settle()
        whole_page = user.canvas.point
        answers = []
        for pixels_a_point in (whole_page, whole_page / 1.5, 2.6, 1):
            user.canvas.look(*user.canvas.centre, pixels_a_point)
            wait_until(lambda jobs=user.state.jobs: not jobs.is_busy("preview"))
            answers += _drag(user, user.dial("Contrast").slider)
        say(f"slider to picture, {megapixels} MP", answers)
        user.quit()
        print(f"the plain loop binarizes it in {plain_binarizing(projects.enlarged(megapixels)):.1f} s")
    print(f"preview at 100 % equal to the final ink: {_preview_agreement():.2%}")


def _scrolling(view, screens=60):
    """By a screen at a time, while the pictures are still being made."""
    bar = view.verticalScrollBar()
    answers = []
    for _ in range(screens):
        began = time.perf_counter()
        seconds = until_painted(lambda: bar.setValue(bar.value() + bar.pageStep()))
        with Stalls() as stalls:
            wait_until(lambda began=began: time.perf_counter() > began + 4 * FRAME)
        answers.append(Answer(seconds, stalls.longest))
    return answers


def gallery(work):
    folder = projects.archive(work, 12_000, 250_000)
    user = new_window(work)
    opening = answer(user, partial(open_project, user, folder), lambda: user.state.is_open)
    say("open 12,000 pages with 250,000 marks", [opening])
    user.tab("Pages")
    say("scroll the pages, a screen", _scrolling(user.page_view.pages.list))
    user.settle()
    shown = user.window.gallery
    say("open their gallery", [answer(user, lambda: user.key("Ctrl+2"), lambda: bool(shown.ids))])
    say("scroll it, a screen", _scrolling(shown.list))
    user.quit()


def naming(work):
    """From a kind that is typed in the gallery, until the suggestions have followed."""
    user = window_on(work, projects.analysed_pages(work, 40))
    shown = user.window.gallery
    user.key("Ctrl+2")
    user.settle()
    say(f"scroll a gallery with bars, {len(shown.ids):,} marks", _scrolling(shown.list, 20))
    user.settle()
    answers = []
    for row in range(5):
        user.pick(shown.list, row)
        name = partial(user.type, shown.form.fields["kind"], "up-bow")
        with Stalls() as stalls:
            seconds = until_painted(name, lambda: not user.state.jobs.is_busy("gallery"))
        answers.append(Answer(seconds, max(stalls.longest, until_idle(user))))
    say(f"a kind in the gallery to new suggestions, {len(shown.ids):,} marks", answers)
    user.quit()


def memory(work):
    """With nothing in the cache."""
    runs = {
        "detect": ["-m", "faam_review", "detect", projects.enlarged(189), "--out", work / "large.json"],
        "open, accept and retune in the window": ["-c", RETUNES, work / "settings", projects.large_page(work, 189)],
    }
    for title, arguments in runs.items():
        with tempfile.TemporaryDirectory(dir=work) as cache:
            print(f"189 MP, {title}: {peak_memory(*arguments, FAAM_REVIEW_CACHE=cache):.2f} GB", flush=True)


def main():
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    WORK.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=WORK) as work:
        for part in chosen_parts(clicks, turning, retraining, slider, gallery, naming, memory):
            part(Path(work))


if __name__ == "__main__":
    main()
