"""The entry point: the list of commands, and the window when none is named."""

import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from faam_review.cli import projects, rebuild, scans, symbols
from faam_review.cli.console import say
from faam_review.cli.wildcards import expanded, matches
from faam_review.core.errors import ReviewError
from faam_review.shipped import VERSION

app = typer.Typer(
    help="Find, review and curate musicians' handwriting on printed scores.\n\n"
    "With no command, or with only a PATH (a project, a folder of scans or one scan), the window opens.",
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _window(path: Path | None, demo: bool, check: bool = False) -> None:
    if sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        raise ReviewError(
            "There is no display to open the window on. The other commands work without one: see faam-review --help."
        )
    try:
        from faam_review.gui.application import run
    except ImportError as error:
        raise ReviewError(f"The window cannot start: {error}. The README lists the libraries it needs.") from error
    raise typer.Exit(run(path, demo, check))


@app.command("open")
def open_window(path: Annotated[Path | None, typer.Argument(exists=True)] = None) -> None:
    """Open the window on a project, a folder of scans or one scan."""
    _window(path, False)


@app.command()
def demo(
    check: Annotated[
        bool, typer.Option("--check", help="Close once the first page is judged: tests an install.")
    ] = False,
) -> None:
    """Open the window on a scratch copy of a small simulated volume."""
    _window(None, True, check)


COMMANDS = (
    projects.init,
    projects.train,
    scans.detect,
    scans.binarize,
    projects.evaluate,
    projects.export,
    projects.adapt,
    symbols.symbols,
)
for command in COMMANDS:
    app.command()(command)
app.add_typer(rebuild.app, name="rebuild")


def _names_a_file(word: str) -> bool:
    return os.path.lexists(word) or bool(matches(word))


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    if arguments == ["--version"]:
        return say(f"faam-review {VERSION}")
    command = typer.main.get_group(app)
    if not arguments or (arguments[0] not in command.commands and _names_a_file(arguments[0])):
        arguments = ["open", *arguments]
    elif arguments[0] not in command.commands and not arguments[0].startswith("-"):
        say(f"{arguments[0]} is neither a command nor a file or folder. See faam-review --help.", error=True)
        sys.exit(2)
    try:
        command(list(expanded(command, arguments)), prog_name="faam-review")
    except ReviewError as error:
        say(error, error=True)
        sys.exit(1)
