"""Busy and failing servers, Cancel, and a program that is killed."""

import shutil
import subprocess
import sys
import threading
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime
from types import SimpleNamespace

import pytest

from faam_review.core.errors import Cancelled
from faam_review.formats.libraries import web
from faam_review.formats.libraries.web import Web
from faam_review.project.store.project import Project
from tests.support.library import Reply, drawn_page, encoded


def at_first(library, word, *replies):
    """The first requests with `word` in them get these."""
    waiting = list(replies)
    library.interfere = lambda path: waiting.pop(0) if word in path and waiting else None


@pytest.fixture
def clock(monkeypatch):
    """The program's time passes only while it sleeps."""
    time = SimpleNamespace(now=1000.0)
    time.monotonic = lambda: time.now
    time.sleep = lambda seconds: setattr(time, "now", time.now + max(seconds, 0.001))
    monkeypatch.setattr(web, "time", time)
    return time


@pytest.mark.parametrize(("status", "as_date"), [(429, False), (503, False), (503, True)])
def test_retry_after_is_waited_for(library, clock, status, as_date):
    value = format_datetime(datetime.now(UTC) + timedelta(seconds=120), usegmt=True) if as_date else "120"
    at_first(library, "/", Reply(status, headers=[("Retry-After", value)]))
    heard = []
    assert Web(library.site).get(f"{library.site}/files/1", 1 << 20, heard.append).body
    assert 1100 < clock.now < 1121
    assert len(library.asked) == 2
    assert "Library is busy: 2 min left" in heard


def test_requests_keep_their_distance_and_more_so_once_the_server_objects(library, clock, monkeypatch):
    monkeypatch.setattr(web, "PAUSE", 0.1)
    times = []
    library.interfere = lambda path: times.append(clock.now) or (Reply(429) if len(times) == 3 else None)
    for _ in range(5):
        Web(library.site).get(f"{library.site}/files/1", 1 << 20, lambda _: None)
    assert times[1] - times[0] == pytest.approx(0.1, abs=0.01)
    assert times[-1] - times[-2] > 0.15


def test_a_long_retry_after_ends_the_run_and_holds_for_the_next(library, init, pages):
    address = library.publish(library.manifest())
    at_first(library, "/iiif/2", Reply(429, headers=[("Retry-After", "7200")]))
    done = init(address)
    assert done.status == 1
    assert "has asked for a long pause. Try again after" in done.said
    assert "Still to fetch: 2 pages" in done.said
    assert len(pages()) == 1
    asked = len(library.asked)
    assert "long pause" in init(address).said
    assert len(library.asked) == asked


def test_passing_faults_are_tried_again(library, init, pages):
    library.version = 0
    image = encoded(library.images[0])
    at_first(library, "/files/1", Reply(502), Reply(body=image, sent=500), Reply(503))
    assert init(library.publish(library.manifest())).status == 0
    assert len(pages()) == 3


def test_a_bad_page_is_named_the_others_go_on_and_only_it_is_fetched_again(library, init, pages):
    library.version = 0
    address = library.publish(library.manifest())
    library.files["/files/2"] = Reply(body=encoded(library.images[1])[:900])
    done = init(address)
    assert done.status == 1
    assert "Image 2 (1v) of Sonata: The library sent an image that is damaged or cut off." in done.said
    assert [page.name for page in pages()] == ["0001.png", "0003.png"]
    del library.files["/files/2"]
    library.asked.clear()
    assert init(address).status == 0
    assert library.images_asked() == [2]
    assert [page.name for page in pages()] == ["0001.png", "0002.png", "0003.png"]


def test_a_wall_before_the_images_ends_the_run_but_cannot_hold_up_later_pages(library, init, pages):
    library.images = [drawn_page(number) for number in range(7)]
    library.interfere = lambda path: Reply(401) if path.startswith("/iiif/") and path[6] in "12345" else None
    address = library.publish(library.manifest())
    assert "asks for a login" in init(address).said
    assert library.images_asked() == [1, 2, 3, 4, 5]
    init(address)
    assert [page.name for page in pages()] == ["0006.jpg", "0007.jpg"]


def test_a_server_that_is_gone_is_a_clear_error(library, init, tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise ConnectionRefusedError

    monkeypatch.setattr("socket.create_connection", refuse)
    assert init(f"{library.site}/manifest") == (
        1,
        "127.0.0.1 cannot be reached. Check the address and your connection.\n",
    )
    assert not (tmp_path / "project").exists()


def test_cancel_does_not_wait_for_a_silent_server(library):
    release = threading.Event()
    library.interfere = lambda path: release.wait() and None

    def watch(_):
        if library.asked:
            raise Cancelled

    try:
        with pytest.raises(Cancelled):
            Web(library.site).get(f"{library.site}/files/1", 1 << 20, watch)
    finally:
        release.set()


def test_a_killed_fetch_goes_on_where_it_was_also_after_the_project_has_moved(library, init, pages, tmp_path):
    address = library.publish(library.manifest())
    command = [sys.executable, "-m", "faam_review", "init", tmp_path / "before", "--scans", address]
    with subprocess.Popen(command) as program:
        library.interfere = lambda path: program.kill() if path.startswith("/iiif/3") else None
    library.interfere = lambda path: None
    library.asked.clear()
    shutil.move(tmp_path / "before", tmp_path / "project")
    assert init(address) == (0, "Added 1 page.\n")
    assert library.images_asked() == [3]
    assert [page.scan.path.exists() for page in pages()] == [True] * 3


def test_lost_scans_are_fetched_again_for_their_pages(library, init, pages, tmp_path):
    address = library.publish(library.manifest())
    init(address)
    before = [page.id for page in pages()]
    shutil.rmtree(tmp_path / "project" / "scans")
    assert init(address).status == 0
    assert [page.id for page in pages() if page.scan.path.exists()] == before


def test_a_page_that_the_library_puts_in_later_takes_its_place(library, init, tmp_path):
    init(library.publish(library.manifest([library.canvas(1), library.canvas(3)])))
    init(library.publish(library.manifest()))
    with Project(tmp_path / "project") as project:
        canvases = project.libraries.canvases()
        assert [canvases[page.id] for page in project.pages()] == [f"{library.site}/canvas/{n}" for n in (1, 2, 3)]


def test_one_wrong_link_does_not_stop_the_others(library, init, pages):
    done = init(f"{library.site}/mistyped", "--scans", library.publish(library.manifest([library.canvas(1)])))
    assert (done.status, len(pages())) == (1, 1)
    assert "/mistyped: 127.0.0.1 has nothing" in done.said
