"""Names of files and folders as they are compared, whatever other tools and systems have made of them."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from pathlib import PurePosixPath
from urllib.parse import parse_qs, unquote

from faam_review.core.text import folded

Words = tuple[str | int, ...]
"""A folder's name without its spelling: `Vol_01`, `vol1` and `vol I` are all ("vol", 1)."""
Folders = tuple[Words, ...]

PLAIN_FOLDERS = {"images", "img", "jpg", "jpeg", "tif", "tiff", "png"}
"""Folders whose names say nothing of the volume."""
NO_FOLDERS = {"", ".", "..", "/", "default"}
"""`default` is CVAT's subset when there are none."""
ROMAN = {
    tens + ones: 10 * ten + one
    for ten, tens in enumerate(("", "x", "xx", "xxx"))
    for one, ones in enumerate(("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix"))
}
"""The numerals up to 39, with their values."""
LABEL_STUDIO_PREFIX = re.compile(r"^(?!(?:1[5-9]|20)\d\d[01]\d[0-3]\d)[0-9a-f]{8}(?:-|__)")
"""Eight hexadecimal digits that are no date."""
LABEL_STUDIO_FOLDERS = re.compile(r"^(?:.*/)?(?:data|media)/upload/(?:\d+/)?")
ROBOFLOW_ENDING = re.compile(r"(?:_(?:jpe?g|png|tiff?|bmp|webp))?\.rf\.[0-9a-z]+$")
IIIF_REQUEST = re.compile(r"/full/[^/]+/0/(?:default|native|color|gray)\.\w+$")
URL = re.compile(r"[A-Za-z][\w+.-]+://[^/]*(?P<path>[^?#]*)")
NUMBER_OR_WORD = re.compile(r"[0-9]{1,30}|[^\W0-9_]+")
COMMON_LETTERS = 5
"""A name with no more letters, like `0001` or `page-3`, is likely to be in every volume."""
UNIQUE_LENGTH = 20
"""Characters. A name this long, like FAAM's, tells the volume by itself."""


def _word(text: str) -> str | int:
    return int(text) if text.isascii() and text.isdigit() else ROMAN.get(text, text)


@lru_cache(1 << 16)
def words_of(name: str) -> Words:
    found = NUMBER_OR_WORD.findall(folded(name).removesuffix(".zip"))
    return tuple(map(_word, found))


def folders_of(names: Iterable[str]) -> Folders:
    """Those folders that may tell a volume."""
    folders = []
    for name in map(folded, names):
        is_drive = name.endswith(":")
        if name in PLAIN_FOLDERS or name in NO_FOLDERS or is_drive:
            continue
        if words := words_of(name):
            folders.append(words)
    return tuple(folders)


def stated_path(file_name: str) -> PurePosixPath:
    """The path in what a file gives as an image's name, which may be a Windows path or a URL."""
    name = file_name.strip().replace("\\", "/")
    if "local-files/?" in name:  # Label Studio serves a folder of the user's so.
        _, _, query = name.partition("?")
        name = parse_qs(query).get("d", [name])[0]
    elif url := URL.match(name):
        name = unquote(IIIF_REQUEST.sub("", url["path"]))
    return PurePosixPath(LABEL_STUDIO_FOLDERS.sub("", folded(name)))


def stem_of(name: str) -> str:
    """Without the suffix. The end of `op.10-3` is none."""
    return re.sub(r"\.(?:[a-z]{3,4}|jp2|j2k)$", "", name)


def squashed(stem: str) -> str:
    """Only letters and digits, since tools that rename a file also replace its spaces and dots."""
    return re.sub(r"[\W_]+", "-", stem).strip("-")


def earlier_stems(stem: str) -> list[str]:
    """What a file was called before Label Studio or Roboflow renamed it, the latest name first, each `squashed`."""
    found = []
    # Label Studio adds a prefix when a file is uploaded, and another when it is exported.
    for addition in (ROBOFLOW_ENDING, LABEL_STUDIO_PREFIX, LABEL_STUDIO_PREFIX):
        if addition.search(stem):
            stem = addition.sub("", stem)
            found.append(squashed(stem))
    return found


def is_common(stem: str) -> bool:
    return sum(map(str.isalpha, stem)) <= COMMON_LETTERS and not is_unique(stem)


def is_unique(stem: str) -> bool:
    return len(stem) >= UNIQUE_LENGTH


def shared_tail(one: Sequence[object], other: Sequence[object]) -> int:
    """How many folders two paths have in common at their ends."""
    count = 0
    for mine, theirs in zip(reversed(one), reversed(other), strict=False):
        if mine != theirs:
            break
        count += 1
    return count


def are_of_one_series(one: Words, other: Words) -> bool:
    """Whether two names differ only in their numbering, as `vol1` and `vol2` or `part-a` and `part-b` do."""

    def is_numbering(at: int, word: str | int) -> bool:
        return isinstance(word, int) or (len(word) == 1 and at > 0)

    def pattern(words: Words) -> list[str | int | None]:
        return [None if is_numbering(at, word) else word for at, word in enumerate(words)]

    return one != other and pattern(one) == pattern(other)


def are_parallel(one: Folders, other: Folders) -> bool:
    """Whether two paths differ in just one folder, as those of two volumes of a collection do."""
    return len(one) == len(other) and sum(mine != theirs for mine, theirs in zip(one, other, strict=True)) == 1


def phrases(words: Words, like: Words) -> list[Words]:
    """The stretches of `words` that are as long as `like`. A bare number is too easily met with to count in part."""
    if all(isinstance(word, int) for word in like):
        return [words]
    return [words[start : start + len(like)] for start in range(len(words) - len(like) + 1)]
