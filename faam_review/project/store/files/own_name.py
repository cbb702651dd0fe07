"""The name under which this user's edits are made. It is kept outside projects, since those are handed on."""

import getpass
import os
from contextlib import suppress
from pathlib import Path

import platformdirs

from faam_review.core.errors import ReviewError
from faam_review.core.text import one_line
from faam_review.formats.files.writing import write_text

NAME_VARIABLE = "FAAM_REVIEW_NAME"
LONGEST_NAME = 80
"""Characters."""


def _name_file() -> Path:
    return platformdirs.user_state_path("faam-review", appauthor=False) / "name.txt"


def _tidied(name: str) -> str:
    return one_line(name)[:LONGEST_NAME]


def given_name() -> str:
    """Empty until the user has given one."""
    if name := _tidied(os.environ.get(NAME_VARIABLE, "")):
        return name
    with suppress(OSError):
        return _tidied(_name_file().read_text(encoding="utf-8-sig", errors="replace"))
    return ""


def _login_name() -> str:
    with suppress(OSError, KeyError, ImportError):  # Each is how some system says that it has none.
        return _tidied(getpass.getuser())
    return "someone"


def own_name() -> str:
    """The given one, or else that of the user's account, so that nothing has to wait for an answer."""
    return given_name() or _login_name()


def give_name(name: str) -> str:
    """Keep it for all projects from now on. Returns it as it is kept."""
    tidied = _tidied(name)
    if not tidied:
        raise ReviewError("A name cannot be empty.")
    write_text(_name_file(), tidied + "\n")
    return tidied
