"""Arguments and options that several commands have."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, Any

import typer

from faam_review.vision.pipeline import PRESETS


def one_of(names: Iterable[str], help: str, *flags: str) -> Any:
    """An option whose values are the keys of a table."""
    known = list(names)

    def check(value: str | None) -> str | None:
        if value is not None and value not in known:
            raise typer.BadParameter(f"'{value}' is not one of {', '.join(known)}.")
        return value

    return typer.Option(*flags, callback=check, metavar="NAME", help=f"{help} One of: {', '.join(known)}.")


Folder = Annotated[Path, typer.Argument(metavar="PROJECT", help="The project's folder.")]
Preset = Annotated[str | None, one_of(PRESETS, "'thesis' is the pipeline of Belliraj 2025, to the letter.")]
