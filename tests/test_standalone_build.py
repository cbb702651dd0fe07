"""PyInstaller's recipe, on the systems where we cannot run it."""

import sys
from pathlib import Path
from unittest.mock import MagicMock

import pytest


@pytest.mark.parametrize(("system", "console"), [("darwin", False), ("win32", True)])
def test_the_standalone_build_is_a_foreground_app_on_macos_and_prints_on_windows(
    tmp_path, monkeypatch, system, console
):
    recipe = Path(__file__).parents[1] / "packaging" / "faam-review.spec"
    steps = {name: MagicMock() for name in ("Analysis", "PYZ", "EXE", "COLLECT", "BUNDLE")}
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "PyInstaller.utils.hooks", MagicMock())
        patch.setattr(sys, "platform", system)
        exec(recipe.read_text(), steps | {"SPECPATH": recipe.parent, "workpath": tmp_path})
    assert steps["EXE"].call_args.kwargs["console"] is console
