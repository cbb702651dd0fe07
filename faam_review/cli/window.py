"""Commands that open the window."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from faam_review.core.errors import ReviewError


def _has_display() -> bool:
    if sys.platform != "linux":
        return True
    return any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))


def _run_window(path: Path | None, *, demo: bool = False, check: bool = False) -> None:
    if not _has_display():
        raise ReviewError(
            "There is no display to open the window on. The other commands work without one: see faam-review --help."
        )
    try:
        from faam_review.gui.application import run
    except ImportError as error:
        raise ReviewError(f"The window cannot start: {error}. The README lists the libraries it needs.") from error
    raise typer.Exit(run(path, demo, check))


def open_window(path: Annotated[Path | None, typer.Argument(exists=True)] = None) -> None:
    """Open the window on a project, a folder of scans or one scan."""
    _run_window(path)


def demo(
    check: Annotated[
        bool, typer.Option("--check", help="Close once the first page is judged: tests an install.")
    ] = False,
) -> None:
    """Open the window on a scratch copy of a small simulated volume."""
    _run_window(None, demo=True, check=check)
