"""What every command shares: messages, the progress bar, and exit status 1."""

import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import typer
from rich import progress as bars
from rich.console import Console

from faam_review.core.progress import Progress


def say(text: object, error: bool = False) -> None:
    """Plain text. File names may hold anything, so control characters are shown as escapes."""
    stream = sys.stderr if error else sys.stdout
    shown = "".join(c if c == "\n" or c.isprintable() else ascii(c)[1:-1] for c in str(text))
    if stream is not None:
        print(
            shown.encode(stream.encoding or "utf-8", "backslashreplace").decode(stream.encoding or "utf-8"), file=stream
        )


def finish(problems: Sequence[str]) -> None:
    for problem in problems:
        say(problem, error=True)
    if problems:
        raise typer.Exit(1)


def one_of(names: Iterable[str], help: str, *flags: str) -> Any:
    """An option whose values are the keys of a table."""
    known = list(names)

    def check(value: str | None) -> str | None:
        if value is not None and value not in known:
            raise typer.BadParameter(f"'{value}' is not one of {', '.join(known)}.")
        return value

    return typer.Option(*flags, callback=check, metavar="NAME", help=f"{help} One of: {', '.join(known)}.")


@contextmanager
def progress_bar() -> Iterator[Progress]:
    console = Console(stderr=True)
    columns = bars.TextColumn("{task.description}", markup=False), bars.BarColumn(), bars.TaskProgressColumn()
    with bars.Progress(
        *columns, bars.TimeRemainingColumn(), console=console, transient=True, disable=not console.is_terminal,
        speed_estimate_period=600,
    ) as bar:  # fmt: skip
        task = bar.add_task("", total=1)
        yield lambda share, doing: bar.update(task, completed=share, description=doing)
