"""Fixtures for all the tests: a home of their own, a small volume and its project, the commands and the window."""

import gc
import json
import os
import shutil
from collections import defaultdict
from contextlib import closing
from typing import NamedTuple

import cv2
import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

from faam_review.cli.main import main
from faam_review.project.citing.finding import find_bars
from faam_review.project.jobs.importing.bringing_in import bring_in
from faam_review.project.review.findings import analyse_all
from faam_review.project.store.project import Project
from faam_review.shipped import resource
from tests.support.data import SCORES

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=60)
settings.load_profile("seeded")

HEIGHT = 900
"""Pixels of each demo page that `volume` keeps. Whole pages would only make the tests slower."""


@pytest.fixture(scope="session", autouse=True)
def one_thread_a_worker():
    """Under pytest-xdist each core has a worker already, and the libraries' threads would only wait for each other."""
    if "PYTEST_XDIST_WORKER" not in os.environ:
        return
    threadpool_limits(1)  # BLAS and OpenMP, which are loaded by now.
    cv2.setNumThreads(1)  # Our ONNX sessions take as many as OpenCV.
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "OPENCV_FOR_THREADS_NUM"):
        os.environ[variable] = "1"  # For PyTorch, and for the processes that tests start.


@pytest.fixture(scope="session", autouse=True)
def shared_cache(tmp_path_factory):
    """Fixtures of a wider scope than one test fill this one."""
    folder = tmp_path_factory.mktemp("cache")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FAAM_REVIEW_CACHE", str(folder))
        yield folder


@pytest.fixture(autouse=True)
def own_home(tmp_path, tmp_path_factory, monkeypatch):
    """No test sees the cache, projects or logs of the user, or of another test."""
    monkeypatch.setenv("FAAM_REVIEW_CACHE", str(tmp_path_factory.mktemp("cache")))
    monkeypatch.setenv("FAAM_REVIEW_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("FAAM_REVIEW_NAME", "Ada")
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))


@pytest.fixture
def scores():
    """The folder of real scans. A test that asks for it is skipped without them."""
    if not SCORES.is_dir():
        pytest.skip("The real scans are not here: set FAAM_REVIEW_TEST_DATA.")
    return SCORES


def _bottom(annotation):
    _, top, _, height = annotation["bbox"]
    return top + height


@pytest.fixture(scope="session")
def volume(tmp_path_factory):
    """The top of each simulated demo page, with rough boxes on the first three. Tests must not change it."""
    folder = tmp_path_factory.mktemp("volume")
    truth = json.loads((resource("demo") / "rough-boxes.json").read_text())
    for scan in resource("demo").glob("*.jpg"):
        top = cv2.imread(str(scan))[:HEIGHT]
        cv2.imwrite(str(folder / scan.name), top, [cv2.IMWRITE_JPEG_QUALITY, 92])
    for image in truth["images"]:
        image["height"] = HEIGHT
    truth["annotations"] = [mark for mark in truth["annotations"] if _bottom(mark) < HEIGHT]
    del truth["faam_review"]  # So that it passes for another program's file.
    (folder / "truth.json").write_text(json.dumps(truth))
    return folder


@pytest.fixture(scope="session")
def analysed(volume, shared_cache, tmp_path_factory):
    """The folder of a project on `volume`, which `folder` copies."""
    with Project.open_or_create(tmp_path_factory.mktemp("analysed")) as project:
        project.cache.folder = shared_cache
        bring_in(project, [volume], [volume / "truth.json"])
        assert not analyse_all(project)
        assert not find_bars(project, project.pages())
        return project.folder


@pytest.fixture
def folder(analysed, shared_cache, own_home, tmp_path):
    """A project of its own on `volume`, with a warm cache."""
    shutil.copytree(shared_cache, os.environ["FAAM_REVIEW_CACHE"], dirs_exist_ok=True)
    return shutil.copytree(analysed, tmp_path / "project")


@pytest.fixture
def project(folder):
    with Project(folder) as opened:
        yield opened


@pytest.fixture
def library(monkeypatch):
    """A server of three pages on this computer. The program does not pause for it, unless it asks."""
    from faam_review.formats.libraries import web
    from faam_review.project.jobs.libraries import fetching
    from tests.support.library import Library

    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setattr(web, "PAUSE", 0)
    monkeypatch.setattr(web, "WAITS", (0, 0, 0))
    monkeypatch.setattr(web, "_PACES", defaultdict(web._Pace))
    monkeypatch.setattr(fetching, "BETWEEN_PAGES", 0)
    with closing(Library()) as served:
        yield served


class Outcome(NamedTuple):
    status: int
    said: str
    """All that the command printed, on both streams."""


@pytest.fixture
def run(capsys):
    """A function that runs the command line on its arguments, and returns the `Outcome`."""

    def command(*arguments):
        with pytest.raises(SystemExit) as exited:
            main([str(argument) for argument in arguments])
        printed = capsys.readouterr()
        return Outcome(exited.value.code, printed.out + printed.err)

    return command


@pytest.fixture
def user(qtbot, tmp_path):
    """A window at the welcome screen, and a hand on its mouse and keys."""
    from tests.support.driver import User

    gc.disable()  # As in the application: Qt objects must not be freed on a worker thread.
    driver = User(tmp_path / "settings")
    yield driver
    driver.quit()
    gc.collect()
    gc.enable()


@pytest.fixture
def at_work(user, folder):
    """The `user`, with the project open."""
    user.open(folder)
    return user
