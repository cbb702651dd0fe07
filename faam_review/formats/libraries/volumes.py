"""A library's volume, as far as its manifest tells: what it is, and where the image of each page is."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any
from urllib.parse import urljoin

from faam_review.core.citing.description import Description
from faam_review.core.errors import ReviewError
from faam_review.formats.libraries.describing import description_of, page_label
from faam_review.formats.libraries.image_service import Service, is_image_service, size_in
from faam_review.formats.libraries.links import host_of
from faam_review.formats.publishing.iiif.places import id_of
from faam_review.formats.publishing.iiif.presentation import Json, listed
from faam_review.formats.publishing.iiif.reading import blaming, read_manifest

NO_IMAGES = ("Sound", "Video", "Text", "TextualBody", "Model", "Canvas")
RANGE = re.compile(r"(\d{1,9})(?:(-)(\d{0,9}))?")


@dataclass(frozen=True)
class Picture:
    """An image, and how a canvas shows it."""

    address: str
    service: Service | None = None
    width: int = 0
    """As the manifest states it, or 0."""
    crop: str = "full"
    rotation: str = "0"
    """Both as the Image API writes them."""


@dataclass(frozen=True)
class Canvas:
    """One page of a volume."""

    identity: str
    number: int
    """Among the pages that have an image, from 1."""
    label: str
    picture: Picture
    thumbnail: str

    @property
    def name(self) -> str:
        return f"Image {self.number:,} ({self.label})" if self.label else f"Image {self.number:,}"


def _picture(body: Any, base: str) -> Picture | None:
    """Of a choice, the first image, which is the one that viewers show."""
    if not isinstance(body, dict):
        return Picture(urljoin(base, body)) if isinstance(body, str) else None
    if body.get("type") == "Choice":
        return next(filter(None, (_picture(item, base) for item in listed(body.get("items")))), None)
    if "source" in body:
        picture = _picture(body["source"], base)
        for selector in listed(body.get("selector")):
            crop = selector.get("region") or selector.get("value", "full").removeprefix("xywh=")
            picture = picture and replace(picture, crop=str(crop), rotation=str(selector.get("rotation", 0)))
        return picture
    services = [Service.of(one) for one in listed(body.get("service")) if is_image_service(one)]
    address, _, fragment = id_of(body).partition("#")
    if body.get("type") in NO_IMAGES or not (address or services):
        return None
    crop = fragment.removeprefix("xywh=") if fragment.startswith("xywh=") else "full"
    width, _ = size_in(body) or (0, 0)
    return Picture(address and urljoin(base, address), next(iter(services), None), width, crop)


@dataclass(frozen=True, eq=False)
class Volume:
    address: str
    manifest: Json
    """In Presentation 3."""
    description: Description
    canvases: list[Canvas]

    @staticmethod
    def of(document: Json, address: str) -> Volume:
        """`document` is the manifest that was found at `address`."""
        name = f"The file at {host_of(address)}"
        manifest = read_manifest(document, name)
        canvases: list[Canvas] = []
        for identity, place in manifest.pages().items():
            with blaming(name, f"its page {place.canvas + 1:,}"):
                picture = _picture(place.body, address)
            if picture:
                canvas = manifest.canvases[place.canvas]
                label = page_label(canvas.get("label"), place.canvas + 1)
                thumbnail = next(map(id_of, listed(canvas.get("thumbnail"))), "")
                canvases.append(Canvas(identity, len(canvases) + 1, label, picture, thumbnail))
        if not canvases:
            raise ReviewError(
                f"The manifest at {host_of(address)} has no images. It may be of a recording, or of a volume that is "
                "only shown in the library or after a login."
            )
        return Volume(address, manifest.document, description_of(manifest.document), canvases)

    @property
    def title(self) -> str:
        return self.description.title or self.description.shelfmark or host_of(self.address)

    def chosen(self, numbers: str) -> list[Canvas]:
        """By text such as "1-12, 30, 40-". With none, all."""
        tidy = re.sub(r"\s*[-–—]\s*", "-", numbers)
        last = len(self.canvases)
        chosen: set[int] = set()
        for part in re.findall(r"[^\s,;]+", tidy) or ["1-"]:
            span = RANGE.fullmatch(part)
            if not span:
                raise ReviewError("Give the images’ numbers, such as 1-12, 30.")
            start = int(span[1])
            end = int(span[3] or last) if span[2] else start
            if not (1 <= start <= last and 1 <= end <= last):
                raise ReviewError(f"This volume has the images 1 to {last}.")
            chosen.update(range(min(start, end), max(start, end) + 1))
        return [self.canvases[number - 1] for number in sorted(chosen)]


def spans_of(canvases: Iterable[Canvas]) -> list[tuple[int, int]]:
    """The first and last number of each run."""
    numbers = {canvas.number for canvas in canvases}
    firsts = sorted(number for number in numbers if number - 1 not in numbers)
    lasts = sorted(number for number in numbers if number + 1 not in numbers)
    return list(zip(firsts, lasts, strict=True))
