"""What we assume of libraries, servers and operating systems: privacy, wildcards, threads, the cache and clusters."""

import http.server
import json
import os
import shutil
import subprocess
import sys
import threading
from functools import partial
from pathlib import Path
from unittest.mock import MagicMock

import numpy as np
import pytest
import typer

from faam_review.cli.main import app
from faam_review.cli.wildcards import expanded
from faam_review.core.errors import ReviewError
from faam_review.learning.symbols import transformer
from faam_review.project.batch import cluster
from faam_review.project.review.analysing import cached_analysis
from faam_review.project.store.cache import Cache, digest
from faam_review.project.store.project import Project


def python_in_fresh_home(home, code, *arguments, **variables):
    home.mkdir()
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(("XDG_", "ORT_", "HF_"))}
    environment = inherited | {"HOME": str(home), "USERPROFILE": str(home)} | variables
    return subprocess.run([sys.executable, "-c", code, *arguments], env=environment, capture_output=True, text=True)


def test_finding_marks_records_nothing_in_the_users_home(volume, tmp_path):
    code = (
        "import sys, os, faam_review; assert os.environ['ORT_DISABLE_TELEMETRY']; faam_review.find_marks(sys.argv[1])"
    )
    done = python_in_fresh_home(tmp_path / "fresh", code, volume / "simulated-1.jpg")
    assert done.returncode == 0, done.stderr
    assert not list((tmp_path / "fresh").iterdir())


class DroppingHub(http.server.BaseHTTPRequestHandler):
    """Serves a model's settings, and hangs up in place of its weights."""

    def do_HEAD(self):
        self.server.agents.append(self.headers["User-Agent"])
        known = self.path.endswith(("/config.json", "/model.safetensors"))
        self.body = json.dumps({"model_type": "vit"}).encode()
        self.send_response(200 if known else 404)
        self.send_header("Content-Length", str(len(self.body)))
        self.send_header("X-Repo-Commit", "0" * 40)
        self.send_header("ETag", Path(self.path).stem)
        if not known:
            self.send_header("X-Error-Code", "EntryNotFound")
        self.end_headers()

    def do_GET(self):
        self.do_HEAD()
        if self.path.endswith("/config.json"):
            self.wfile.write(self.body)

    def log_message(self, *_):
        pass


DOWNLOADS = """
import time
from faam_review import ReviewError
from faam_review.learning.symbols.transformer import Backbone, download

time.sleep = lambda _: None  # Between the library's attempts.
for attempt in (lambda: download("some/model", print), lambda: Backbone("some/model", 32)):
    try:
        attempt()
    except ReviewError as error:
        print(error)
"""


@pytest.mark.skipif(not transformer.is_installed(), reason="It needs the extra 'symbols'.")
def test_a_dropped_download_is_a_clear_error_and_tells_the_server_nothing_more(tmp_path):
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), DroppingHub) as hub:
        hub.agents = []
        threading.Thread(target=hub.serve_forever).start()
        address = f"http://127.0.0.1:{hub.server_port}"
        done = python_in_fresh_home(tmp_path / "fresh", DOWNLOADS, HF_ENDPOINT=address, no_proxy="127.0.0.1")
        hub.shutdown()
    assert done.stdout.count("some/model could not be downloaded") == 2, done.stderr
    assert hub.agents and all("torch" not in agent or "telemetry/off" in agent for agent in hub.agents)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("detect *.jpg --out *.json", "detect [2].jpg [10].jpg --out *.json"),
        ("detect --jobs 1 [2].j?g none*.png --masks v*", "detect --jobs 1 [2].jpg none*.png --masks v*"),
        ("init v* --scans *.jpg --truth=*.json", "init vol --scans [2].jpg --scans [10].jpg --truth a.json"),
        (
            "export vol --finished --base-url * --manifest *.json",
            "export vol --finished --base-url * --manifest a.json",
        ),
        ("rebuild network --prints v*/*.png --out", "rebuild network --prints vol/a.png --out"),
    ],
)
def test_wildcards_are_expanded_in_inputs_only(tmp_path, monkeypatch, typed, meant):
    monkeypatch.chdir(tmp_path)
    Path("vol").mkdir()
    for name in ("[2].jpg", "[10].jpg", "a.json", "vol/a.png"):
        Path(name).touch()
    words = expanded(typer.main.get_group(app), typed.split())
    assert " ".join(words).replace(os.sep, "/") == meant


def test_a_wildcard_for_one_scan_must_name_one(run, volume, tmp_path):
    assert run("binarize", volume / "*-1.jpg", "--out", tmp_path / "ink.png")[0] == 0
    status, said = run("binarize", volume / "*.jpg", "--out", tmp_path / "ink.png")
    assert status == 1 and "stands for 4 files" in said


def test_the_windows_threads_have_as_much_stack_as_the_main_one(user):
    user.state.jobs.start("any", lambda _: None, print)
    assert user.state.jobs.running["any"].stackSize() >= 8 << 20
    user.settle()


@pytest.mark.parametrize(("system", "console"), [("darwin", False), ("win32", True)])
def test_the_standalone_build_is_a_foreground_app_on_macos_and_prints_on_windows(
    tmp_path, monkeypatch, system, console
):
    recipe = Path(__file__).parents[2] / "packaging" / "faam-review.spec"
    steps = {name: MagicMock() for name in ("Analysis", "PYZ", "EXE", "COLLECT", "BUNDLE")}
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "PyInstaller.utils.hooks", MagicMock())
        patch.setattr(sys, "platform", system)
        exec(recipe.read_text(), steps | {"SPECPATH": recipe.parent, "workpath": tmp_path})
    assert steps["EXE"].call_args.kwargs["console"] is console


def test_the_cache_is_in_the_systems_folder_for_caches(tmp_path, monkeypatch):
    monkeypatch.delenv("FAAM_REVIEW_CACHE")
    monkeypatch.setattr("platformdirs.user_cache_path", lambda name, **_: tmp_path / name)
    Cache().put("key", {}, {})
    assert len(list((tmp_path / "faam-review").iterdir())) == 1


def test_a_project_holds_no_cache_and_an_old_one_is_cleared(folder):
    assert not (folder / "cache").exists()
    (folder / "cache").mkdir()
    for name in (f"{digest()}.zip", "letters.zip"):
        (folder / "cache" / name).touch()
    with Project(folder) as project:
        assert cached_analysis(project, project.pages()[0], project.settings.pipeline())
    assert [path.name for path in (folder / "cache").iterdir()] == ["letters.zip"]


def test_all_projects_keep_to_one_limit_and_delete_only_their_own_files(tmp_path, monkeypatch):
    monkeypatch.setenv("FAAM_REVIEW_CACHE_MB", "1")
    shutil.make_archive(tmp_path / "letters", "zip", Path(__file__).parents[1] / "released" / "1" / "scans")
    noise = np.random.default_rng(0).integers(0, 256, 100_000, np.uint8)
    caches = [Cache(tmp_path) for _ in range(3)]
    for key in range(24):
        caches[key % 3].put(str(key), {}, {"noise": noise})
    assert (tmp_path / "letters.zip").exists()
    assert sum(path.stat().st_size for path in tmp_path.iterdir()) < 1_010_000


@pytest.fixture
def local_cluster(monkeypatch):
    from distributed import LocalCluster

    monkeypatch.setattr(cluster, "PATIENCE", 0.5)
    addresses = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with LocalCluster(n_workers=0, threads_per_worker=1, processes=False, **addresses) as local:
        yield local


@pytest.mark.filterwarnings("ignore")
def test_a_cluster_without_workers_is_a_clear_error(local_cluster, run, volume, tmp_path):
    status, said = run("detect", volume, "--out", tmp_path / "a.json", "--scheduler", local_cluster.scheduler_address)
    assert status == 1 and "no workers" in said


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("lost", ["workers", "scheduler"])
def test_a_cluster_that_goes_away_is_a_clear_error(local_cluster, lost):
    local_cluster.scale(1)
    local_cluster.wait_for_workers(1)
    results = cluster.on_cluster((partial(abs, -number) for number in range(1, 50)), local_cluster.scheduler_address)
    assert next(results) == 1
    if lost == "workers":
        local_cluster.sync(local_cluster.workers[0].close)
    else:
        local_cluster.close()
    with pytest.raises(ReviewError, match="Finished pages are kept"):
        list(results)
