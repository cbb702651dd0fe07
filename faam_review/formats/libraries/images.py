"""Fetch a page's image at its full size, whole or in tiles, and its thumbnail."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

import cv2
import numpy as np
from PIL import Image as Pillow

from faam_review.core.arrays import Image
from faam_review.core.box import Box
from faam_review.core.errors import ReviewError
from faam_review.core.pages import Size
from faam_review.core.progress import Progress
from faam_review.formats.files.reading import decode, parse_json
from faam_review.formats.libraries.image_service import Service, Tiling, size_in
from faam_review.formats.libraries.links import WEB_ADDRESS, host_of
from faam_review.formats.libraries.volumes import Canvas, Picture
from faam_review.formats.libraries.web import Failed, NeedsLogin, Refused, Unavailable, Watch, Web
from faam_review.formats.publishing.iiif.places import IMAGE_REQUEST, UNTURNED, WHOLE, id_of
from faam_review.formats.scans import pictures, tiff
from faam_review.formats.scans.header import check_limits, size_of
from faam_review.formats.scans.reading import Reader
from faam_review.vision.page.paper import rescale

LARGEST_IMAGE = 400 << 20
LARGEST_TILE = 32 << 20
LARGEST_THUMBNAIL = 8 << 20
LARGEST_INFO = 1 << 20
"""Bytes. A page that has no smaller copy stands in for its own thumbnail, up to that size."""
MOST_TILES = 10_000
"""Requests for one page."""
SIZES_TRIED = 3
"""Of the smaller copies that a server lists, where it gives nothing better."""
ROUNDING = 2
"""Pixels by which a server may miss a size."""
SUFFIXES = {
    rb"\xff\xd8\xff": ".jpg",
    rb"\x89PNG": ".png",
    rb"II[*+]\0|MM\0[*+]": ".tif",
    rb"\0\0\0\x0cjP  |\xff\x4f\xff\x51": ".jp2",
    rb"GIF8": ".gif",
    rb"RIFF....WEBP": ".webp",
}
"""By a file's first bytes. Neither its address nor the server has a say in its name."""
JPEG = (cv2.IMWRITE_JPEG_QUALITY, 95, cv2.IMWRITE_JPEG_SAMPLING_FACTOR, cv2.IMWRITE_JPEG_SAMPLING_FACTOR_444)
"""For a page that is put together here. Colour is kept for every pixel, or thin coloured pencil would fade."""
TRIAL_SIZE = 64
"""Pixels. An image is decoded this small, only to see that it is whole."""
CROP = re.compile(r"(pct:|percent:|pixel:)?(\d+\.?\d*),(\d+\.?\d*),(\d+\.?\d*),(\d+\.?\d*)")


@dataclass(frozen=True)
class Fetched:
    """An image file, which is known to be readable."""

    data: bytes
    suffix: str
    size: Size
    full_width: int = 0
    """If the library has the image larger than it would give it."""

    def pixels(self, longest: int | None = None) -> Image:
        with _decoding():
            file = io.BytesIO(self.data)
            reader = _reader(self.suffix)
            frame = reader.headers(file)[0].frame
            file.seek(0)
            return reader.read(file, frame, self.size, longest)


def _reader(suffix: str) -> Reader:
    return tiff if suffix == ".tif" else pictures


@contextmanager
def _decoding() -> Iterator[None]:
    try:
        yield
    except Exception as error:  # Decoders raise all sorts on a damaged file.
        raise Failed("The library sent an image that is damaged or cut off.") from error


def _check_size(size: Size) -> None:
    try:
        check_limits(Path("The library’s image"), size)
    except ReviewError as error:
        raise Refused(str(error)) from error


def _download(web: Web, address: str, most_bytes: int, watch: Watch, attempts: int | None = None) -> Fetched:
    """Only its header is read."""
    data = web.get(address, most_bytes, watch, attempts).body
    suffix = next((suffix for start, suffix in SUFFIXES.items() if re.match(start, data, re.DOTALL)), None)
    if suffix is None and data[:200].lstrip().startswith(b"<"):
        raise NeedsLogin(f"{host_of(address)} sent a web page in place of the image, as it may for a login.")
    if suffix is None:
        raise Refused(f"{host_of(address)} sent something that is no image.")
    with _decoding():
        size = _reader(suffix).headers(io.BytesIO(data))[0].size
    _check_size(size)
    return Fetched(data, suffix, size)


def _as_jpeg(pixels: Image) -> Fetched:
    _, encoded = cv2.imencode(".jpg", pixels, JPEG)
    return Fetched(encoded.tobytes(), ".jpg", size_of(pixels))


def _in_colour(pixels: Image) -> Image:
    return cv2.cvtColor(pixels, cv2.COLOR_GRAY2BGR) if pixels.ndim == 2 else pixels


def _informed(web: Web, service: Service, watch: Watch, attempts: int | None = None) -> Service:
    """The service as its info.json describes it. Some servers have none, and give images all the same."""
    try:
        body = web.get(service.info, LARGEST_INFO, watch, attempts).body
    except Refused:
        return service
    with suppress(ReviewError):
        info = parse_json(decode(body, "replace"), service.info)
        if size_in(info):
            stated = Service.of(info)
            return stated if WEB_ADDRESS.match(id_of(info)) else replace(stated, address=service.address)
    return service


class _Search:
    """Tries the ways to one image, from the best to the last resort."""

    def __init__(self, web: Web, progress: Progress) -> None:
        self._web = web
        self._progress = progress
        self._share = 0.0
        self.best: Fetched | None = None
        self._errors: list[ReviewError] = []

    def watch(self, waiting: str) -> None:
        self._progress(self._share, waiting)

    def has(self, width: int) -> bool:
        return self.best is not None and self.best.size[0] >= width - ROUNDING

    def try_file(self, address: str, attempts: int | None = None) -> bool:
        """Returns whether an image came, of whatever size."""
        try:
            found = _download(self._web, address, LARGEST_IMAGE, self.watch, attempts)
            found.pixels(TRIAL_SIZE)
        except Unavailable:
            raise
        except (Refused, Failed) as error:
            self._errors.append(error)
            return False
        if not self.has(found.size[0]):
            self.best = found
        return True

    def try_whole(self, service: Service, attempts: int | None = None) -> None:
        for address in service.wholes():
            if self.try_file(address, attempts):
                return

    def _tile(self, address: str, place: Box) -> Image:
        found = _download(self._web, address, LARGEST_TILE, self.watch)
        wanted = place.width, place.height
        if max(abs(got - side) for got, side in zip(found.size, wanted, strict=True)) > ROUNDING:
            raise Refused(f"{host_of(address)} sent a part of the image in another size than was asked for.")
        tile = _in_colour(found.pixels())
        return tile if size_of(tile) == wanted else cv2.resize(tile, wanted)

    def try_tiles(self, service: Service, tiling: Tiling) -> None:
        """Only the first tile is a trial. If a later one fails, so does the page: no other way would do better."""
        parts = list(service.parts(tiling))
        if len(parts) > MOST_TILES:
            self._errors.append(Refused(f"The library gives this image only in more than {MOST_TILES:,} parts."))
            return
        whole = Box.around(place for _, place in parts)
        page = np.zeros((whole.height, whole.width, 3), np.uint8)
        for done, (address, place) in enumerate(parts):
            self._share = done / len(parts)
            try:
                page[place.slices] = self._tile(address, place)
            except Refused as error:
                if done:
                    raise
                self._errors.append(error)
                return
        self.best = _as_jpeg(page)

    def result(self, full_width: int) -> Fetched:
        """A smaller copy will not do while the full size may only have failed for the moment: a scan is for good."""
        passing = [error for error in self._errors if isinstance(error, Failed)]
        if self.best and self.has(full_width):
            return self.best
        if self.best and not passing:
            return replace(self.best, full_width=full_width)
        logins = [error for error in self._errors if isinstance(error, NeedsLogin)]
        raise (passing or logins or self._errors)[0]


def _ask_service(search: _Search, service: Service) -> None:
    if service.size is None:
        search.try_whole(service)
        return
    _check_size(service.size)
    width, _ = service.size
    # A server that fails to make a large image will fail again, and tiles may still be had.
    attempts = 1 if service.tilings(None) else None
    if not service.is_capped:
        search.try_whole(service, attempts)
    for tiling in service.tilings(search.best.size if search.best else None):
        if not search.has(width // tiling.scale):
            search.try_tiles(service, tiling)
    if service.is_capped and not search.has(width):
        search.try_whole(service)
    for size in reversed(service.sizes[-SIZES_TRIED:]):
        if not search.has(size[0]):
            search.try_file(service.reduced(size))


def _service_of(picture: Picture) -> Service | None:
    """Some manifests name no service, and give a reduced copy from one."""
    request = IMAGE_REQUEST.fullmatch(picture.address)
    if picture.service or not request or request["region"] not in WHOLE or not UNTURNED.fullmatch(request["rotation"]):
        return picture.service
    return Service.of({"id": request["image"]})


def _as_shown(found: Fetched, picture: Picture) -> Fetched:
    """Cropped and turned as on its canvas, so that a mark has the same place on both."""
    crop = CROP.fullmatch(picture.crop) if picture.crop not in WHOLE else None
    turn = re.fullmatch(r"(!?)(\d{1,3}\.?\d*)", picture.rotation) if not UNTURNED.fullmatch(picture.rotation) else None
    if not crop and not turn:
        return found
    pixels = _in_colour(found.pixels())
    if crop:
        width, height = found.size
        reduction = width / (found.full_width or width)
        across, down = (width / 100, height / 100) if crop[1] in ("pct:", "percent:") else (reduction, reduction)
        x, y, wide, high = (min(float(number), 1e9) for number in crop.groups()[1:])
        box = Box(round(x * across), round(y * down), round((x + wide) * across), round((y + high) * down))
        pixels = pixels[box.slices]
        if not pixels.size:
            raise Refused("The manifest shows a part of the image that is not there.")
    if turn:
        image = Pillow.fromarray(pixels[:, ::-1] if turn[1] else pixels)
        pixels = np.asarray(image.rotate(-float(turn[2]), Pillow.Resampling.BICUBIC, expand=True, fillcolor="white"))
    return replace(_as_jpeg(pixels), full_width=round(found.full_width * pixels.shape[1] / found.size[0]))


def full_image(web: Web, picture: Picture, progress: Progress) -> Fetched:
    """The library's own file, byte for byte, if it gives the page whole."""
    search = _Search(web, progress)
    full_width = 0
    if service := _service_of(picture):
        service = _informed(web, service, search.watch)
        _ask_service(search, service)
        full_width = service.size[0] if service.size else picture.width
    is_new = not service or picture.address not in service.wholes()
    if picture.address and is_new and not search.has(full_width):
        search.try_file(picture.address)
    return _as_shown(search.result(full_width), picture)


def _small_copies(web: Web, canvas: Canvas, side: int, watch: Watch) -> Iterator[str]:
    """Their addresses, the cheapest first."""
    if canvas.thumbnail:
        yield canvas.thumbnail
    service = _service_of(canvas.picture)
    if service and service.crops:
        yield service.of_width(side)
    elif service:
        service = service if service.sizes else _informed(web, service, watch, attempts=1)
        if service.sizes:
            yield service.reduced(next((size for size in service.sizes if max(size) >= side), service.sizes[-1]))
    if canvas.picture.address:
        yield canvas.picture.address


def thumbnail(web: Web, canvas: Canvas, side: int, watch: Watch) -> Image | None:
    """In colour, and of at most so many pixels a side. None if the library gives none."""
    with suppress(Failed):
        for address in _small_copies(web, canvas, side, watch):
            with suppress(Refused):
                pixels = _in_colour(_download(web, address, LARGEST_THUMBNAIL, watch, attempts=2).pixels(side))
                return rescale(pixels, min(side / max(pixels.shape), 1))
    return None
