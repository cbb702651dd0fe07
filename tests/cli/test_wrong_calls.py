"""A call that cannot work says why, and writes nothing."""

import os
import subprocess
import sys

import pytest


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ("detect", 2, "Missing"),
        ("detect nowhere --out a.json", 1, "nowhere does not exist"),
        ("detect . --out a.json --separator magic", 2, "'magic' is not one of network"),
        ("train .", 1, "is not a project"),
        ("init p --scans .", 1, "no scans"),
        ("detekt", 2, "neither a command nor a file"),
    ],
)
def test_wrong_calls_say_why(run, tmp_path, monkeypatch, arguments, status, words):
    monkeypatch.chdir(tmp_path)
    exited, said = run(*arguments.split())
    assert exited == status
    assert words in said
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux can be without a display.")
def test_without_a_display_the_window_says_so():
    displays = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    bare = {name: value for name, value in os.environ.items() if name not in displays}
    result = subprocess.run([sys.executable, "-m", "faam_review", "demo"], env=bare, capture_output=True, text=True)
    assert result.returncode == 1
    assert "no display" in result.stderr
