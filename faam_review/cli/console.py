"""What every command shares: messages, the progress bar, and exit status 1."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import typer
from rich import progress as bars
from rich.console import Console

from faam_review.core.progress import Progress

SPEED_PERIOD = 600
"""Seconds over which the time left is estimated. Rich's own 30 may hold no finished page at all."""


def _printable(character: str) -> str:
    if character == "\n" or character.isprintable():
        return character
    return ascii(character).strip("'")


def say(text: object, error: bool = False) -> None:
    """Print plain text. File names may hold anything, so what a terminal cannot show is printed as an escape."""
    stream = sys.stderr if error else sys.stdout
    if stream is None:  # A standalone build may have no console.
        return
    shown = "".join(map(_printable, str(text)))
    encoding = stream.encoding or "utf-8"
    print(shown.encode(encoding, "backslashreplace").decode(encoding), file=stream)


def finish(problems: Sequence[str]) -> None:
    """Print the problems, and exit with status 1 if there are any."""
    for problem in problems:
        say(problem, error=True)
    if problems:
        raise typer.Exit(1)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on stderr, if that is a terminal. It is wiped when the work ends."""
    console = Console(stderr=True)
    bar = bars.Progress(
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeRemainingColumn(),
        console=console,
        transient=True,
        disable=not console.is_terminal,
        speed_estimate_period=SPEED_PERIOD,
    )
    with bar:
        task = bar.add_task("", total=1)
        yield lambda share, doing: bar.update(task, completed=share, description=doing)
