"""The libraries that we use record nothing about the user, and report nothing."""

import http.server
import json
import os
import subprocess
import sys
import threading
from pathlib import Path

from tests.support.extras import needs_symbols


def python_in_fresh_home(home, code, *arguments, **variables):
    home.mkdir()
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(("XDG_", "ORT_", "HF_"))}
    environment = inherited | {"HOME": str(home), "USERPROFILE": str(home)} | variables
    return subprocess.run([sys.executable, "-c", code, *arguments], env=environment, capture_output=True, text=True)


FINDS_MARKS = """
import os, sys
import faam_review

assert os.environ["ORT_DISABLE_TELEMETRY"]
faam_review.find_marks(sys.argv[1])
"""


def test_finding_marks_records_nothing_in_the_users_home(volume, tmp_path):
    done = python_in_fresh_home(tmp_path / "fresh", FINDS_MARKS, volume / "simulated-1.jpg")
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
from faam_review.learning.symbols.backbone import Backbone
from faam_review.learning.symbols.transformer import download

time.sleep = lambda _: None  # Between the library's attempts.
for attempt in (lambda: download("some/model", print), lambda: Backbone("some/model", 32)):
    try:
        attempt()
    except ReviewError as error:
        print(error)
"""


@needs_symbols
def test_a_dropped_download_is_a_clear_error_and_tells_the_server_nothing_more(tmp_path):
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), DroppingHub) as hub:
        hub.agents = []
        threading.Thread(target=hub.serve_forever).start()
        address = f"http://127.0.0.1:{hub.server_port}"
        done = python_in_fresh_home(tmp_path / "fresh", DOWNLOADS, HF_ENDPOINT=address, no_proxy="127.0.0.1")
        hub.shutdown()
    assert done.stdout.count("some/model could not be downloaded") == 2, done.stderr
    assert hub.agents
    assert all("torch" not in agent or "telemetry/off" in agent for agent in hub.agents)
