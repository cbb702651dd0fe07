"""A manifest of our own, for pictures on a plain web server."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import PurePosixPath
from urllib.parse import quote

from PIL import Image as Pillow

from faam_review.core.box import Box
from faam_review.core.errors import ReviewError
from faam_review.core.pages import ScanFile
from faam_review.formats.annotations.ground_truth import LabelledPage
from faam_review.formats.publishing.iiif.marks import annotate
from faam_review.formats.publishing.iiif.presentation import CONTEXT, Json, painting
from faam_review.formats.scans.header import UPRIGHT

WEB_TYPES = {".jpg": "image/jpeg", ".jpeg": "image/jpeg", ".png": "image/png", ".gif": "image/gif"}
"""What every browser shows, and every web server knows by its suffix."""
PLAIN_MODES = ("1", "L", "P", "RGB")
"""Of Pillow's modes, those whose tones a browser shows as we do."""


@dataclass(frozen=True)
class Picture:
    """What a viewer loads for a page."""

    address: str
    """Its path below the base URL."""
    width: int
    height: int


def shows_in_a_browser(scan: ScanFile) -> bool:
    """Whether a browser would show the scan's own file just as we do."""
    is_whole_file = not scan.member and scan.frame is None
    if scan.path.suffix.lower() not in WEB_TYPES or not is_whole_file or scan.orientation != UPRIGHT:
        return False
    if not scan.path.exists():  # A drive that is not plugged in need not stop the export.
        return True
    with suppress(OSError, ValueError, SyntaxError), Pillow.open(scan.path) as image:
        return (
            image.format in ("JPEG", "MPO", "PNG", "GIF")
            and image.size == (scan.width, scan.height)
            and image.mode in PLAIN_MODES
            and not image.has_transparency_data
        )
    return False


def checked_base(base_url: str) -> str:
    """Without a slash at its end."""
    scheme, _, rest = base_url.partition("://")
    if scheme not in ("http", "https") or not rest.strip("/") or set(base_url) & set("#? "):
        raise ReviewError(f"The base URL '{base_url}' must start with http:// or https://, and have no space, ? or #.")
    return base_url.rstrip("/")


def _url(base: str, path: str) -> str:
    return f"{base}/{quote(path, errors='surrogateescape')}"


def _canvas(canvas_id: str, page: LabelledPage, picture: Picture, base: str, provenance: Json) -> Json:
    width, height = page.size or (picture.width, picture.height)
    image = {
        "id": _url(base, picture.address),
        "type": "Image",
        "format": WEB_TYPES[PurePosixPath(picture.address).suffix.lower()],
        "width": picture.width,
        "height": picture.height,
    }
    canvas = {
        "id": canvas_id,
        "type": "Canvas",
        "label": {"none": [page.file_name]},
        "width": width,
        "height": height,
        "items": painting(canvas_id, [(image, "")]),
    }
    if page.numbered:
        facts = {"Page": page.numbered.name, "Source": page.numbered.description.source}
        canvas["metadata"] = [
            {"label": {"en": [name]}, "value": {"none": [words]}} for name, words in facts.items() if words
        ]
    annotate(canvas, [(page, Box(0, 0, width, height))], provenance)
    return canvas


def new_manifest(
    title: str, name: str, pages: Sequence[tuple[LabelledPage, Picture]], base: str, provenance: Json
) -> Json:
    """`name` is that of the manifest's own file, which is served at `base` too."""
    address = _url(base, name)  # Canvases are named after it, since viewers mix the marks of those with one name.
    return {
        "@context": CONTEXT,
        "id": address,
        "type": "Manifest",
        "label": {"none": [title]},
        "items": [
            _canvas(f"{address}/canvas/{number}", page, picture, base, provenance)
            for number, (page, picture) in enumerate(pages, 1)
        ],
    }
