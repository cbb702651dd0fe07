"""The window's part of the speed benchmark."""

import gc
import time
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QTimer

from faam_review.gui.application import keep_responsive
from faam_review.project.store.project import Project
from faam_review.project.store.settings import Scope
from faam_review.vision.components.cutting import Cutting
from faam_review.vision.pipeline import PRESETS
from tests.support.driver import User, middle, wait_until


def open_window(work, project):
    user = User(work / "settings", (1920, 1050))
    keep_responsive(user.window)
    user.state.set_project(project, project.pages())
    return user


def until_painted(user, act, done=lambda: True):
    """Seconds from an action until the canvas has been repainted with its result."""
    began = time.perf_counter()
    act()
    if not done():
        wait_until(done)
    user.canvas.viewport().repaint()
    return time.perf_counter() - began


class Stalls:
    """The longest time for which the window's thread answered no timer."""

    def __enter__(self):
        self.longest, self.last, self.clock = 0.0, time.perf_counter(), QTimer(interval=2)
        self.clock.timeout.connect(self._tick)
        self.clock.start()
        return self

    def _tick(self):
        now = time.perf_counter()
        self.longest, self.last = max(self.longest, now - self.last), now

    def __exit__(self, *_):
        self.clock.stop()


def large_page(work, project):
    """Seconds to the first picture, and from a slider's move to the repaint at four zooms."""
    user = open_window(work, project)
    first = until_painted(user, lambda: None, lambda: user.state.scan is not None)
    user.settle()
    user.tab("Ink")
    slider, shown, times = user.dial("Contrast").slider, [], []
    user.page_view.preview.shown.connect(lambda _: shown.append(1))
    for point in (user.canvas.point, user.canvas.point / 1.5, 2.6, 1):
        user.canvas.look(*user.canvas.centre, point)
        user.settle()
        slider.setSliderDown(True)
        for value in range(90, 150, 4):
            shown.clear()
            times.append(until_painted(user, lambda value=value: slider.setValue(value), lambda: bool(shown)))
        slider.blockSignals(True)
        slider.setSliderDown(False)
        slider.blockSignals(False)
    user.quit()
    gc.collect()
    return first, np.percentile(times, 95)


def crowded_page(work, project):
    """The thesis's settings on a grainy page, with every component drawn."""
    project.settings.set_pipeline(replace(PRESETS["thesis"], cutting=Cutting(0, False, 1)), Scope.ALL)
    user, rng = open_window(work, project), np.random.default_rng(0)
    user.settle()
    user.key("4")
    canvas, components, times = user.canvas, user.state.review.analysis.components, {}
    for at, index in enumerate(rng.choice(len(components), 30)):
        place = middle(components.pixels([index]))
        canvas.look(*place, (0.7, 1.5, 2.5)[at % 3])
        acts = {
            "hover": lambda place=place: user.hover(*place), "click": lambda place=place: user.click(*place),
            "pan": lambda: user.key("Left"), "zoom": lambda place=place: user.wheel(*place, 1),
        }  # fmt: skip
        for name, act in acts.items():
            user.settle()
            times.setdefault(name, []).append(until_painted(user, act))
    user.quit()
    return len(components), {name: np.percentile(found, 95) for name, found in times.items()}


def turning_pages(work, project):
    user, times = open_window(work, project), []
    for _ in range(len(user.state.pages) - 1):
        user.settle()
        times.append(until_painted(user, lambda: user.key("PgDown"), lambda: user.state.review is not None))
    user.quit()
    return max(times)


def training(work, project):
    """After ten clicks: the seconds to retrain, the longest stall, and the seconds that Cancel and Quit take."""
    user = open_window(work, project)
    user.settle()
    for prediction in user.state.review.predictions[:10]:
        user.click(*middle(prediction.pixels))
    user.settle()

    def is_over():
        return "train" not in user.state.jobs.running

    with Stalls() as stalls:
        spent = until_painted(user, lambda: user.key("Ctrl+R"), is_over)
    stops = []
    for stop in (lambda: user.press("Cancel"), user.window.close):
        user.settle()
        user.key("Ctrl+R")
        wait_until(lambda: is_over() or user.state.jobs.running["train"].share > 0.72)
        stops.append(until_painted(user, stop, is_over))
    user.quit()
    return spent, stalls.longest, *stops


def archive(work, folder):
    """Seconds to open the project and the gallery, and for a step of scrolling in each."""
    user = User(work / "settings", (1920, 1050))
    keep_responsive(user.window)
    Project(folder).close()
    opened = until_painted(user, lambda: user.window.files.open(folder, remember=False), lambda: user.state.is_open)
    user.settle()

    def scrolled(view):
        bar, times = view.verticalScrollBar(), []
        for _ in range(40):
            began = time.perf_counter()
            bar.setValue(bar.value() + bar.pageStep())
            view.viewport().repaint()
            wait_until(lambda: True)
            times.append(time.perf_counter() - began)
        return np.percentile(times, 95)

    pages, gallery = scrolled(user.page_view.pages.list), user.window.gallery
    shown = until_painted(user, lambda: user.key("Ctrl+2"), lambda: bool(gallery.ids))
    result = opened, pages, shown, scrolled(gallery.list)
    user.quit()
    return result
