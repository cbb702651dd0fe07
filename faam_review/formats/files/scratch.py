"""Names for unfinished files. Each tells which process it belongs to, so that what a killed one left can be cleared."""

import os
import platform
import re
import shutil
import time
import uuid
import zlib
from contextlib import suppress
from functools import cache
from pathlib import Path

import psutil

NAME = re.compile(r"\.(?:(?P<machine>[0-9a-f]{8})-(?P<process>[0-9]{1,9})-)?[0-9a-f]{12}\.part(\..*|-journal)?")
"""As `scratch_in` makes them, or a database's journal beside one. Earlier versions named no machine or process."""
RANDOM_DIGITS = 12
ABANDONED_AFTER = 24 * 3600
"""Seconds without a change. Only its age tells of a file from another computer, on a shared drive."""


@cache
def _machine() -> str:
    """The same for all processes that see each other's ids. Containers on one computer do not."""
    container = ""
    with suppress(OSError):
        container = str(Path("/proc/self/ns/pid").readlink())
    return f"{zlib.crc32(os.fsencode(platform.node() + container)):08x}"


def _own_prefix() -> str:
    return f".{_machine()}-{os.getpid()}-"


def scratch_in(folder: Path, suffix: str = "") -> Path:
    """A new name for a file or folder. Nothing is made."""
    random = uuid.uuid4().hex[:RANDOM_DIGITS]
    return folder / f"{_own_prefix()}{random}.part{suffix}"


def is_in_own_scratch(path: Path) -> bool:
    """Whether a path lies in a scratch folder of this process."""
    prefix = _own_prefix()
    return any(folder.name.startswith(prefix) for folder in path.parents)


def _is_running(process: int) -> bool:
    try:
        return bool(psutil.Process(process).status() != psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return False
    except psutil.AccessDenied:
        return True


def _is_abandoned(path: Path, name: re.Match[str]) -> bool:
    if name["machine"] == _machine():
        return not _is_running(int(name["process"]))
    return time.time() - path.lstat().st_mtime > ABANDONED_AFTER


def discard(path: Path) -> None:
    """Remove a file or folder, if that can be done."""
    with suppress(OSError):
        if path.is_dir():
            shutil.rmtree(path, ignore_errors=True)
        else:
            path.unlink()


def sweep(folder: Path) -> None:
    """Remove from `folder` what killed runs have left, and nothing of a run that goes on."""
    with suppress(OSError):
        for path in folder.glob(".*.part*"):
            name = NAME.fullmatch(path.name)
            with suppress(OSError):
                if name and _is_abandoned(path, name):
                    discard(path)
