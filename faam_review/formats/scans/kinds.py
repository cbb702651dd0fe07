"""What a file is: by its first bytes where they tell, since suffixes lie."""

import re
from enum import Enum, auto
from pathlib import PurePath

HEAD = 1024
"""Bytes that tell a file's kind. A PDF may begin anywhere within them."""


class Kind(Enum):
    PDF = auto()
    TIFF = auto()
    HEIF = auto()
    PICTURE = auto()
    """Any other image that Pillow reads."""


def _suffixes(words: str) -> set[str]:
    return {f".{word}" for word in words.split()}


SUFFIXES = _suffixes(
    "jpg jpeg jpe jfif jfi jif pjpeg pjp mpo png apng tif tiff btf tf8 ptif ptiff jp2 j2k j2c jpc jpx jpf "
    "gif webp bmp dib pbm pgm ppm pnm heic heif hif avif pdf"
)
"""Of files that should be scans. One that then cannot be read is a problem."""

PHONE_PICTURES = _suffixes("heic heif hif")
THUMBNAIL_FOLDERS = {"thumbs", "thumbnails"}
ARCHIVES = _suffixes("zip cbz 7z rar cbr tar tgz gz bz2 xz zst")
LEFTOVERS = _suffixes("bak old orig tmp temp part partial crdownload download thm ai")
"""Spare copies, unfinished downloads and previews: they may begin like a scan, and are none."""

_FOREIGN = {
    "a camera's raw file": "dng cr2 cr3 crw nef nrw arw sr2 srf orf raf rw2 rwl pef srw x3f 3fr fff iiq eip mos raw",
    "a DjVu file": "djvu djv",
    "a JPEG XL file": "jxl",
    "a JPEG XR file": "jxr wdp hdp",
    "a layered JPEG 2000 file": "jpm",
    "a JBIG file": "jb2 jbig2 jbg jbig",
    "an image editor's own file": "psd psb xcf kra afphoto",
    "a PostScript file": "ps eps",
    "an XPS file": "xps oxps",
    "a MrSID file": "sid",
    "an image of a rare format": "tga pcx dcx pct pict exr dpx",
}
FOREIGN = {suffix: what for what, words in _FOREIGN.items() for suffix in _suffixes(words)}
"""Images that cannot be read, and what to call them."""

_PICTURE_SIGNATURES = {
    "JPEG": rb"\xff\xd8\xff",
    "PNG": rb"\x89PNG",
    "GIF": rb"GIF8[79]a",
    "WebP": rb"RIFF....WEBP",
    "BMP": rb"BM....\0{4}",
    "JPEG 2000": rb"\0\0\0\x0cjP  ",
    "bare JPEG 2000": rb"\xff\x4f\xff\x51",
    "Netpbm": rb"P[1-6]\s+(#[^\n]*\s+)?\d+\s+\d+\s",
    "AVIF": rb"....ftyp(.{4}){0,8}avi[fs]",
}
_SIGNATURES = {
    Kind.TIFF: re.compile(rb"II[*+]\0|MM\0[*+]"),
    Kind.PICTURE: re.compile(b"|".join(_PICTURE_SIGNATURES.values()), re.DOTALL),
    Kind.HEIF: re.compile(rb"....ftyp(hei[cmsx]|hev[cmsx]|m[is]f1)", re.DOTALL),
    Kind.PDF: re.compile(rb".*%PDF-\d", re.DOTALL),
}
_FOREIGN_SIGNATURES = {b"AT&TFORM": ".djvu", b"8BPS": ".psd", b"\xff\x0a": ".jxl", b"\0\0\0\x0cJXL ": ".jxl"}


def kind_of(head: bytes) -> Kind | None:
    """By a file's first `HEAD` bytes."""
    for kind, signature in _SIGNATURES.items():
        if signature.match(head):
            return kind
    return None


def begins_like_a_scan(head: bytes) -> bool:
    """For a file whose suffix says nothing. A text or an archive that merely mentions a PDF is none."""
    kind = kind_of(head)
    return head.startswith(b"%PDF-") if kind is Kind.PDF else kind is not None


def foreign_format(place: PurePath, head: bytes) -> str | None:
    """What to call an image that cannot be read. A raw file begins like a TIFF, whose only page is a preview."""
    if kind_of(head) in (Kind.PICTURE, Kind.HEIF, Kind.PDF):
        return None
    for start, suffix in _FOREIGN_SIGNATURES.items():
        if head.startswith(start):
            return FOREIGN[suffix]
    return FOREIGN.get(place.suffix.lower())


def is_thumbnail(file: PurePath, top: PurePath) -> bool:
    """By the folders between `top` and the file."""
    between = file.parts[len(top.parts) : -1]
    return any(folder.lower() in THUMBNAIL_FOLDERS for folder in between)


def is_zip_name(name: str) -> bool:
    return name.lower().endswith((".zip", ".cbz"))
