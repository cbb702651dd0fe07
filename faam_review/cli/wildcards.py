"""Expand `*.jpg` in the arguments that name inputs, since the shells of Windows leave that to the program.

Typer's own expansion knows nothing of the options: it would expand outputs too, and give `--scans` several values.
"""

import glob
import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, get_args, get_origin, get_type_hints

from faam_review.core.errors import ReviewError
from faam_review.core.text import natural

OUTPUTS = {"out", "json_file", "report", "attention", "mask_folder"}
"""The parameters that name what a command writes."""
PATHS_OR_ADDRESSES = {"scans"}
"""Inputs that may be declared as text, since a `Path` would spoil an address."""


def matches(pattern: str) -> list[str]:
    """The files that a pattern stands for. Only `*` and `?` are wild, since archives put brackets in their names."""
    is_wild = "*" in pattern or "?" in pattern
    if not is_wild or os.path.lexists(pattern):
        return []
    escaped = pattern.replace("[", "[[]")
    return sorted(glob.glob(escaped, recursive=True), key=natural)  # noqa: PTH207


def _types_in(hint: Any) -> set[Any]:
    """For `list[Path] | None`, both `list` and `Path`. Typer's own description of a type differs between versions."""
    types = {get_origin(hint) or hint}
    for argument in get_args(hint):
        types |= _types_in(argument)
    return types


@dataclass(frozen=True)
class _Parameter:
    """An option or positional argument that takes a value."""

    flags: list[str]
    """Empty for a positional argument."""
    names_input: bool
    takes_several: bool

    def values(self, word: str) -> list[str]:
        if not self.names_input:
            return [word]
        files = matches(word)
        if len(files) > 1 and not self.takes_several:
            raise ReviewError(f"{word} stands for {len(files):,} files, and only one can be given here.")
        return files or [word]


def _parameters(command: Any) -> Iterator[_Parameter]:
    if not command.callback:
        return
    hints = get_type_hints(command.callback)
    for declared in command.params:
        if declared.name not in hints:
            continue
        types = _types_in(hints[declared.name])
        if bool in types:
            continue
        yield _Parameter(
            flags=[flag for flag in declared.opts if flag.startswith("-")],
            names_input=(Path in types and declared.name not in OUTPUTS) or declared.name in PATHS_OR_ADDRESSES,
            takes_several=list in types,
        )


def _expanded_words(parameters: list[_Parameter], arguments: list[str]) -> Iterator[str]:
    options = {flag: parameter for parameter in parameters for flag in parameter.flags}
    positional = [parameter for parameter in parameters if not parameter.flags]
    words = iter(arguments)
    for word in words:
        flag, equals_sign, joined_value = word.partition("=")
        if flag in options:
            given = joined_value if equals_sign else next(words, None)
            if given is None:  # Typer will say that the value is missing.
                yield word
                continue
            for value in options[flag].values(given):
                yield flag
                yield value
        elif word.startswith("-") or not positional:
            yield word
        else:
            yield from positional[0].values(word)
            if not positional[0].takes_several:
                del positional[0]


def expanded(command: Any, arguments: list[str]) -> Iterator[str]:
    """The arguments with their wildcards expanded. `command` is the command or group that will parse them."""
    subcommands = getattr(command, "commands", {})
    if arguments and arguments[0] in subcommands:
        yield arguments[0]
        yield from expanded(subcommands[arguments[0]], arguments[1:])
    else:
        yield from _expanded_words(list(_parameters(command)), arguments)
