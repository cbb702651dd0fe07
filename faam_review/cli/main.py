"""The entry point: the list of commands, and the window when none is named."""

import os
import sys
from collections.abc import Container

import typer

from faam_review.cli import colleagues, projects, rebuild, scans, symbols, window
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

# In the order of --help.
app.command("open")(window.open_window)
app.command("demo")(window.demo)
app.command("init")(projects.init)
app.command("train")(projects.train)
app.command("detect")(scans.detect)
app.command("binarize")(scans.binarize)
app.command("evaluate")(projects.evaluate)
app.command("export")(projects.export)
app.command("merge")(colleagues.merge)
app.command("share")(colleagues.share)
app.command("name")(colleagues.name)
app.command("adapt")(projects.adapt)
app.command("symbols")(symbols.symbols)
app.add_typer(rebuild.app, name="rebuild")


def _names_a_file(word: str) -> bool:
    return os.path.lexists(word) or bool(matches(word))


def _with_command(arguments: list[str], commands: Container[str]) -> list[str]:
    """The arguments, with `open` before them if there are none or they begin with a file."""
    if not arguments:
        return ["open"]
    first = arguments[0]
    if first in commands:
        return arguments
    if _names_a_file(first):
        return ["open", *arguments]
    if not first.startswith("-"):
        say(f"{first} is neither a command nor a file or folder. See faam-review --help.", error=True)
        sys.exit(2)
    return arguments


def main(arguments: list[str] | None = None) -> None:
    """Run a command and exit: with status 1 if it met a problem, and with 2 if it was called wrongly."""
    if arguments is None:
        arguments = sys.argv[1:]
    if arguments == ["--version"]:
        say(f"faam-review {VERSION}")
        return
    group = typer.main.get_group(app)
    arguments = _with_command(arguments, group.commands)
    try:
        group(list(expanded(group, arguments)), prog_name="faam-review")
    except ReviewError as error:
        say(error, error=True)
        sys.exit(1)
