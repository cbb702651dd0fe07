"""Arrays and JSON in one zip file: the form of models and of the cache. Reading one runs no code."""

import io
import json
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from faam_review.core.arrays import Array
from faam_review.core.errors import ReviewError, cause
from faam_review.formats.files.reading import parse_json
from faam_review.formats.files.writing import whole

ABOUT = "about.json"
LARGEST = 1 << 31
"""Bytes, unpacked. A bundle is read into memory."""
ARRAY_SUFFIX = ".npy"
NUMBER_KINDS = "biuf"
"""NumPy's letters for booleans, integers and floats."""


def write_bundle(
    path: Path, about: Mapping[str, Any], arrays: Mapping[str, Array], durable: bool = True, guarded: bool = True
) -> None:
    """`durable` and `guarded` are those of `whole`."""
    with (
        whole(path, durable, guarded) as scratch,
        zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as bundle,
    ):
        bundle.writestr(ABOUT, json.dumps(about))
        for name, array in arrays.items():
            # Fractions hardly shrink, and unpacking them would be most of the time to read a bundle.
            bundle.compression = zipfile.ZIP_STORED if array.dtype.kind == "f" else zipfile.ZIP_DEFLATED
            with bundle.open(f"{name}{ARRAY_SUFFIX}", "w", force_zip64=True) as entry:
                np.lib.format.write_array(entry, np.ascontiguousarray(array), version=(1, 0), allow_pickle=False)


def _array(data: bytes) -> Array:
    """Numbers only, and no more of them than the entry holds, whatever its header claims."""
    header = io.BytesIO(data)
    np.lib.format.read_magic(header)
    shape, is_by_column, dtype = np.lib.format.read_array_header_1_0(header)
    if dtype.kind not in NUMBER_KINDS or is_by_column:
        raise ValueError("an array holds something other than numbers")
    return np.frombuffer(data, dtype, offset=header.tell()).reshape(shape)


def read_bundle(path: Path) -> tuple[dict[str, Any], dict[str, Array]]:
    """The JSON, and the arrays by name. They are read-only."""
    try:
        with zipfile.ZipFile(path) as bundle:
            if sum(entry.file_size for entry in bundle.infolist()) > LARGEST:
                raise ValueError(f"it unpacks to more than {LARGEST >> 20:,} MB")
            about = parse_json(bundle.read(ABOUT).decode(), path)
            files = [name for name in bundle.namelist() if name != ABOUT]
            arrays = {name[: -len(ARRAY_SUFFIX)]: _array(bundle.read(name)) for name in files}
            return about, arrays
    except (OSError, ValueError, KeyError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error) as error:
        raise ReviewError(f"{path} could not be read: {cause(error)}.") from error
