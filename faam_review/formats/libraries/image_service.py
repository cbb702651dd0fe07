"""What a server of the Image API offers for one image, and the addresses that ask for it. Versions 1 to 3."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

from faam_review.core.box import Box
from faam_review.core.pages import Size
from faam_review.formats.publishing.iiif.places import id_of
from faam_review.formats.publishing.iiif.presentation import Json, listed

KIND = re.compile(r"ImageService(\d)|api/image/(\d)|(?:image-api)")
"""In a type, a context or a profile. Version 1 had its home at Stanford, under another name."""
LEVEL = re.compile(r"level(\d)")
LARGEST_REGION = 2048
"""Pixels a side. Few and large requests are gentler than a viewer's many small tiles."""
BLOCK = 16
"""Pixels. Regions keep to JPEG's blocks, so that saving the whole again loses next to nothing."""
SMALLEST_TILE = 64
"""Pixels a side. Smaller ones would mean tens of thousands of requests for a page."""


def _number(value: Any) -> int:
    """A positive one, which may be written as text. Else 0."""
    with suppress(TypeError, ValueError, OverflowError):
        return max(int(float(value)), 0)
    return 0


def size_in(resource: Any) -> Size | None:
    if not isinstance(resource, dict):
        return None
    size = _number(resource.get("width")), _number(resource.get("height"))
    return size if all(size) else None


def _kinds(service: Json) -> str:
    given = (one for key in ("type", "@type", "@context", "profile") for one in listed(service.get(key)))
    return " ".join(one for one in given if isinstance(one, str))


def is_image_service(service: Any) -> bool:
    """Many a manifest gives a service no more than its address and a level."""
    if not isinstance(service, dict) or not id_of(service):
        return False
    kinds = _kinds(service)
    return bool(KIND.search(kinds) or LEVEL.search(kinds)) or kinds in ("", "Service")


class Tiling(NamedTuple):
    """A way to ask for an image in parts."""

    tile: Size
    """In the pixels of the answers."""
    scale: int
    """By how much they are reduced."""
    names_height: bool
    """Whether a size is written "w,h" or "w,". A server of plain files knows only one of them."""


@dataclass(frozen=True)
class Service:
    address: str
    version: int
    crops: bool
    """Whether it cuts out any region, and not only its tiles."""
    size: Size | None
    """Of the whole image. Like the rest, it is as a rule only known from info.json."""
    sizes: tuple[Size, ...]
    """Of the whole copies that it keeps ready, the smallest first."""
    tiles: tuple[tuple[Size, int], ...]
    """Each size of tile with the smallest factor by which it is reduced."""
    largest: Size
    most_pixels: float
    """The caps on an answer."""

    @staticmethod
    def of(stated: Json) -> Service:
        """From an info.json, or from what a manifest repeats of one."""
        details = dict(stated)
        for profile in listed(stated.get("profile")):  # Version 2 has its caps and features there.
            if isinstance(profile, dict):
                details |= profile
        kind = KIND.search(_kinds(stated))
        level = LEVEL.search(_kinds(stated))
        features = [*listed(details.get("supports")), *listed(details.get("extraFeatures"))]
        widest = _number(details.get("maxWidth"))
        highest = _number(details.get("maxHeight")) or widest
        unlimited = 1 << 30
        return Service(
            address=id_of(stated).removesuffix("/info.json").rstrip("/"),
            version=int(kind[1] or kind[2] or 1) if kind else 2,
            crops=not level or level[1] != "0" or "regionByPx" in features,
            size=size_in(stated),
            sizes=tuple(sorted(filter(None, map(size_in, listed(stated.get("sizes")))))),
            tiles=tuple(_tiles(stated)),
            largest=(widest or unlimited, highest or unlimited),
            most_pixels=_number(details.get("maxArea")) or math.inf,
        )

    @property
    def info(self) -> str:
        return f"{self.address}/info.json"

    def _request(self, region: str, size: str) -> str:
        return f"{self.address}/{region}/{size}/0/{'native' if self.version == 1 else 'default'}.jpg"

    @property
    def is_capped(self) -> bool:
        """Whether it says that it will not give the whole image at its full size."""
        width, height = self.size or (0, 0)
        return width > self.largest[0] or height > self.largest[1] or width * height > self.most_pixels

    def wholes(self) -> list[str]:
        """For the whole image, as large as it may be. `max` came with version 2.1, and `full` went with 3."""
        words = {1: ["full"], 2: ["full", "max"]}.get(self.version, ["max", "full"])
        return [self._request("full", word) for word in words]

    def reduced(self, size: Size) -> str:
        width, height = size
        return self._request("full", f"{width},{height}" if self.version >= 3 else f"{width},")

    def of_width(self, width: int) -> str:
        """Only for a server that `crops`, which also scales."""
        return self._request("full", f"{width},")

    def tilings(self, seen: Size | None) -> list[Tiling]:
        """The best first. `seen` is the size to which the server has cut down an answer without saying so."""
        is_new = self.version >= 3
        tilings = []
        if self.crops:
            side = min(LARGEST_REGION, *self.largest, math.sqrt(self.most_pixels), *(seen or ()))
            side = int(side) // BLOCK * BLOCK
            tilings.append(Tiling((side, side), 1, is_new))
        for tile, scale in sorted(self.tiles, key=lambda offer: (offer[1], -offer[0][0])):
            tilings += [Tiling(tile, scale, is_new), Tiling(tile, scale, not is_new)]
        return [tiling for tiling in dict.fromkeys(tilings) if min(tiling.tile) >= SMALLEST_TILE]

    def parts(self, tiling: Tiling) -> Iterator[tuple[str, Box]]:
        """The address of each tile, and where it belongs in the result."""
        assert self.size
        whole = Box(0, 0, *self.size)
        across, down = (side * tiling.scale for side in tiling.tile)
        for top in range(0, whole.height, down):
            for left in range(0, whole.width, across):
                region = Box(left, top, left + across, top + down).within(whole)
                place = Box(*(math.ceil(edge / tiling.scale) for edge in region))
                cut = "full" if region == whole else f"{left},{top},{region.width},{region.height}"
                yield self._request(cut, f"{place.width},{place.height if tiling.names_height else ''}"), place


def _tiles(stated: Json) -> Iterator[tuple[Size, int]]:
    of_version_1 = {key: stated.get(f"tile_{key}") for key in ("width", "height")}
    for tile in [*listed(stated.get("tiles")), of_version_1]:
        if isinstance(tile, dict) and (width := _number(tile.get("width"))):
            factors = filter(None, map(_number, listed(tile.get("scaleFactors"))))
            yield (width, _number(tile.get("height")) or width), min(factors, default=1)
