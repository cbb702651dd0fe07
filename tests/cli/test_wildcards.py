"""`*.jpg` works where the shell leaves it to the program."""

import os
from pathlib import Path

import pytest
import typer

from faam_review.cli.main import app
from faam_review.cli.wildcards import expanded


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
    assert run("binarize", volume / "*-1.jpg", "--out", tmp_path / "ink.png").status == 0
    status, said = run("binarize", volume / "*.jpg", "--out", tmp_path / "ink.png")
    assert status == 1
    assert "stands for 4 files" in said
