"""Expand `*.jpg` in the arguments that name inputs, since the shells of Windows leave that to the program.

Typer's own expansion knows nothing of the options: it would expand outputs too, and give `--scans` several values.
"""

import glob
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any, get_args, get_origin, get_type_hints

from faam_review.core.errors import ReviewError
from faam_review.core.text import natural

OUTPUTS = {"out", "json_file", "report", "attention", "mask_folder"}
"""The parameters that name what a command writes."""


def matches(pattern: str) -> list[str]:
    """Only `*` and `?` are wild, since archives put brackets in their names."""
    if os.path.lexists(pattern) or not {"*", "?"} & set(pattern):
        return []
    return sorted(glob.glob(pattern.replace("[", "[[]"), recursive=True), key=natural)  # noqa: PTH207


def _kinds(hint: Any) -> set[Any]:
    """For `list[Path] | None`, both `list` and `Path`. Typer's own description of a type differs between versions."""
    return {get_origin(hint) or hint}.union(*map(_kinds, get_args(hint)))


def _values(name: str, kinds: set[Any], word: str) -> list[str]:
    if Path not in kinds or name in OUTPUTS:
        return [word]
    found = matches(word)
    if len(found) > 1 and list not in kinds:
        raise ReviewError(f"{word} stands for {len(found):,} files, and only one can be given here.")
    return found or [word]


def expanded(command: Any, arguments: list[str]) -> Iterator[str]:
    """`command` is the command or group of commands that will parse the arguments."""
    if arguments and arguments[0] in getattr(command, "commands", {}):
        yield arguments[0]
        yield from expanded(command.commands[arguments[0]], arguments[1:])
        return
    hints = get_type_hints(command.callback) if command.callback else {}
    kinds = {name: _kinds(hint) for name, hint in hints.items()}
    valued = [one for one in command.params if one.name in kinds and bool not in kinds[one.name]]
    by_flag = {flag: one.name for one in valued for flag in one.opts if flag.startswith("-")}
    places = [one.name for one in valued if one.name not in by_flag.values()]
    words = iter(arguments)
    for word in words:
        flag, joined, value = word.partition("=")
        if name := by_flag.get(flag):
            given = value if joined else next(words, None)
            if given is None:
                yield word
                continue
            for path in _values(name, kinds[name], given):
                yield from (flag, path)
        elif word.startswith("-") or not places:
            yield word
        else:
            name = places[0] if list in kinds[places[0]] else places.pop(0)
            yield from _values(name, kinds[name], word)
