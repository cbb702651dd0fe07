"""The window's part of the speed benchmark. All times are in seconds."""

import gc
import time
from collections import defaultdict
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QTimer

from faam_review.gui.application import keep_responsive
from faam_review.gui.canvas.zooming import Fit
from faam_review.project.store.project import Project
from faam_review.project.store.settings import Scope
from faam_review.vision.components.cutting import Cutting
from faam_review.vision.pipeline import PRESETS
from tests.support.driver import CONTROL, User, middle, wait_until

WINDOW_SIZE = (1920, 1050)
FITTING = 0.72
"""The share of a training job at which it has gathered its samples, and is in the solver."""


def new_window(work):
    user = User(work / "settings", WINDOW_SIZE)
    keep_responsive(user.window)
    return user


def open_window(work, project):
    user = new_window(work)
    user.state.set_project(project, project.pages())
    return user


def until_painted(user, act, done=lambda: True):
    """From an action until the canvas has been repainted with its result."""
    began = time.perf_counter()
    act()
    if not done():
        wait_until(done)
    user.canvas.viewport().repaint()
    return time.perf_counter() - began


class Stalls:
    """The longest time for which the window's thread answered no timer."""

    def __enter__(self):
        self.longest = 0.0
        self._last = time.perf_counter()
        self._clock = QTimer(interval=2)
        self._clock.timeout.connect(self._tick)
        self._clock.start()
        return self

    def _tick(self):
        now = time.perf_counter()
        self.longest = max(self.longest, now - self._last)
        self._last = now

    def __exit__(self, *_):
        self._clock.stop()


def _slider_times(user, slider, previews):
    """Of each step of one drag. `previews` is a list that grows when a preview is shown."""
    times = []
    slider.setSliderDown(True)
    for value in range(90, 150, 4):
        previews.clear()
        times.append(until_painted(user, partial(slider.setValue, value), lambda: bool(previews)))
    slider.blockSignals(True)  # Letting go would analyse the whole page.
    slider.setSliderDown(False)
    slider.blockSignals(False)
    return times


def large_page(work, project):
    """The time to the first picture, and the 95th percentile from a slider's move to the repaint, at four zooms."""
    user = open_window(work, project)
    first = until_painted(user, lambda: None, lambda: user.state.scan is not None)
    user.settle()
    user.tab("Ink")
    previews = []
    user.page_view.preview.shown.connect(lambda _: previews.append(True))
    user.canvas.fit_to(Fit.PAGE)
    whole_page = user.canvas.point
    times = []
    for pixels_a_point in (whole_page, whole_page / 1.5, 2.6, 1):
        user.canvas.look(*user.canvas.centre, pixels_a_point)
        user.settle()
        times += _slider_times(user, user.dial("Contrast").slider, previews)
    user.quit()
    gc.collect()
    return first, np.percentile(times, 95)


def crowded_page(work, project):
    """The thesis's settings on a grainy page, with every component drawn.

    Returns the number of components, and the 95th percentile of each action's time.
    """
    keep_all = Cutting(speck=0, faint=0, speck_pixels=1)
    project.settings.set_pipeline(replace(PRESETS["thesis"], cutting=keep_all), Scope.ALL)
    user = open_window(work, project)
    user.settle()
    user.key("4")  # Shows the components.
    components = user.state.review.analysis.components
    zooms = (0.7, 1.5, 2.5)
    times = defaultdict(list)
    for turn, index in enumerate(np.random.default_rng(0).choice(len(components), 30)):
        place = middle(components.pixels([index]))
        user.canvas.look(*place, zooms[turn % len(zooms)])
        actions = {
            "hover": partial(user.hover, *place),
            "click": partial(user.click, *place),
            "pan": partial(user.key, "Left"),
            "zoom": partial(user.wheel, *place, 1, CONTROL),
        }
        for name, act in actions.items():
            user.settle()
            times[name].append(until_painted(user, act))
    user.quit()
    return len(components), {name: np.percentile(times[name], 95) for name in times}


def turning_pages(work, project):
    """The longest wait for the next page with its predictions."""
    user = open_window(work, project)
    times = []
    for _ in range(len(user.state.pages) - 1):
        user.settle()
        times.append(until_painted(user, lambda: user.key("Ctrl+PgDown"), lambda: user.state.review is not None))
    user.quit()
    return max(times)


class TrainingTimes(NamedTuple):
    retrain: float
    longest_stall: float
    cancel: float
    quit: float


def training(work, project):
    """After ten clicks."""
    user = open_window(work, project)
    user.settle()
    for prediction in user.state.review.predictions[:10]:
        user.click(*middle(prediction.pixels))
        user.key("X")
    user.settle()

    def is_over():
        return "train" not in user.state.jobs.running

    def until_stopped(stop):
        user.settle()
        user.key("Ctrl+R")
        wait_until(lambda: is_over() or user.state.jobs.running["train"].share > FITTING)
        return until_painted(user, stop, is_over)

    with Stalls() as stalls:
        retrain = until_painted(user, lambda: user.key("Ctrl+R"), is_over)
    times = TrainingTimes(
        retrain=retrain,
        longest_stall=stalls.longest,
        cancel=until_stopped(lambda: user.press("Cancel")),
        quit=until_stopped(user.window.close),
    )
    user.quit()
    return times


class ArchiveTimes(NamedTuple):
    open_project: float
    scroll_pages: float
    open_gallery: float
    scroll_gallery: float


def _scrolling(view):
    """The 95th percentile of the time to scroll a list by a screen."""
    bar = view.verticalScrollBar()
    times = []
    for _ in range(40):
        began = time.perf_counter()
        bar.setValue(bar.value() + bar.pageStep())
        view.viewport().repaint()
        wait_until(lambda: True)  # One turn of the event loop.
        times.append(time.perf_counter() - began)
    return np.percentile(times, 95)


def archive(work, folder):
    user = new_window(work)
    Project(folder).close()  # So that the disk's cache is warm.
    open_project = until_painted(
        user, lambda: user.window.files.open(folder, remember=False), lambda: user.state.is_open
    )
    user.settle()
    gallery = user.window.gallery
    times = ArchiveTimes(
        open_project=open_project,
        scroll_pages=_scrolling(user.page_view.pages.list),
        open_gallery=until_painted(user, lambda: user.key("Ctrl+2"), lambda: bool(gallery.ids)),
        scroll_gallery=_scrolling(gallery.list),
    )
    user.quit()
    return times
