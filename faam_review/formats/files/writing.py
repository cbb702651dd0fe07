"""Write files whole or not at all."""

import json
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any

from faam_review.core.errors import ReviewError, cause, is_disk_full
from faam_review.formats.files.authorship import sign
from faam_review.formats.files.guard import check_output_folder, check_replaceable, real
from faam_review.formats.files.scratch import discard, is_in_own_scratch, scratch_in, sweep


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn a failure to write into a message that names `path`."""
    try:
        yield
    except ReviewError:
        raise
    except Exception as error:
        if not isinstance(error, OSError) and not is_disk_full(error):
            raise
        raise ReviewError(f"{path} could not be written: {cause(error)}.") from error


def _flush_to_disk(path: Path) -> None:
    with path.open("r+b") as file:
        os.fsync(file.fileno())


@contextmanager
def whole(path: Path, durable: bool = True, guarded: bool = True) -> Iterator[Path]:
    """A scratch file beside `path` that takes its place if the block succeeds.

    If `durable`, its content is on the disk by then.
    Only a project that writes its own files, under names of its own making, may do so without the guard.
    """
    in_folder = is_in_own_scratch(path)  # Then `whole_folder` guards the file, and names it in an error.
    guarded = guarded and not in_folder
    scratch = scratch_in(path.parent, path.suffix)
    with nullcontext() if in_folder else writing(path):
        if guarded:
            check_replaceable([path])
            sweep(path.parent)
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            yield scratch
            sign(scratch)
            if durable:
                _flush_to_disk(scratch)
            scratch.replace(path)
        finally:
            discard(scratch)


def _move(files: list[Path], scratch: Path, folder: Path) -> None:
    """`files` are all that `scratch` holds, relative to it."""
    if not folder.exists():
        scratch.rename(folder)
        return
    for file in files:
        target = folder / file
        target.parent.mkdir(parents=True, exist_ok=True)
        (scratch / file).replace(target)


@contextmanager
def whole_folder(path: Path, names: Iterable[str] = ()) -> Iterator[Path]:
    """A scratch folder whose files move to `path` if the block succeeds. Other files there are left alone.

    All files pass the guard before the first one moves. Those in `names` also do before the block starts.
    """
    with writing(path):
        check_output_folder(path, names)
        folder = real(path)
        sweep(folder)
        sweep(folder.parent)
        # A folder that exists may be all that the user can write to, or a drive of its own.
        scratch = scratch_in(folder if folder.is_dir() else folder.parent)
        try:
            scratch.mkdir(parents=True)
            yield scratch
            files = [file.relative_to(scratch) for file in scratch.rglob("*") if file.is_file()]
            check_replaceable(path / file for file in files)
            for file in files:
                sign(scratch / file)
            _move(files, scratch, folder)
        finally:
            discard(scratch)


def write_bytes(path: Path, data: bytes) -> None:
    with whole(path) as scratch:
        scratch.write_bytes(data)


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode("utf-8", "backslashreplace"))


def write_json(path: Path, document: Any, indent: int | None = None) -> None:
    # ASCII, since pycocotools reads with the system's encoding.
    write_text(path, json.dumps(document, indent=indent, allow_nan=False) + "\n")
