"""Names for pages in what is written, which tell them apart though every volume has a `0001.jpg`."""

import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import PurePosixPath

from faam_review.core.text import folded
from faam_review.formats.scans import is_zip_name

FORBIDDEN = re.compile(r'[<>:"|?*\x00-\x1f]')
"""In a file's name on Windows."""


def _least_depth(parts: list[str]) -> int:
    """A page in a zip is nowhere else on the disk, so its name starts with the zip's."""
    for at, part in enumerate(parts[:-1]):
        if is_zip_name(part):
            return len(parts) - at
    return 1


def _clashing(names: list[str], paths: list[list[str]]) -> list[int]:
    """The places of the names whose stem is also that of a file in another folder."""
    stems = [folded(name).rsplit(".", 1)[0] for name in names]
    folders: dict[str, set[tuple[str, ...]]] = defaultdict(set)
    for stem, parts in zip(stems, paths, strict=True):
        folders[stem].add(tuple(parts[:-1]))
    return [at for at, stem in enumerate(stems) if len(folders[stem]) > 1]


def distinct_names(paths: Sequence[str]) -> list[str]:
    """File names, with as many folders before them as it takes to tell their stems apart."""
    split = [path.replace("\\", "/").split("/") for path in paths]
    depths = [_least_depth(parts) for parts in split]
    while True:
        names = ["/".join(parts[-depth:]) for parts, depth in zip(split, depths, strict=True)]
        too_short = [at for at in _clashing(names, split) if depths[at] < len(split[at])]
        if not too_short:
            return names
        for at in too_short:
            depths[at] += 1


def _plain_stem(name: str) -> str:
    path = PurePosixPath(name.replace("\\", "/"))
    joined = "_".join([*path.parent.parts, path.stem])
    allowed = FORBIDDEN.sub("_", joined).replace("/", "")
    return allowed.lstrip(".") or "page"


def file_stems(names: Sequence[str]) -> list[str]:
    """One plain file name for each page, without a suffix, and no two alike."""
    stems = []
    used = set()
    for plain in map(_plain_stem, names):
        stem = plain
        number = 1
        while folded(stem) in used:
            number += 1
            stem = f"{plain}-{number}"
        used.add(folded(stem))
        stems.append(stem)
    return stems
