"""Where a manifest shows its images, and what it calls them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import unquote, urlsplit

from faam_review.core.box import Box
from faam_review.core.text import folded
from faam_review.formats.publishing.iiif.presentation import Json, listed

IMAGE_REQUEST = re.compile(
    r"(?P<image>.+)/(?P<region>full|square|(pct:)?[\d.]+(,[\d.]+){3})/[^/]+/(?P<rotation>!?[\d.]+)"
    r"/(default|native|color|gr[ae]y|bitonal)(\.\w+)?(\?.*)?"
)
"""An address of the Image API. Only its first part names the image."""
FRAGMENT = re.compile(r"xywh=(?:pixel:|(percent:))?([\d.]+),([\d.]+),([\d.]+),([\d.]+)")
IMAGE_SUFFIX = re.compile(r"(\.(jpe?g|jpe|jfif|png|p?tiff?|jp[2xf]|j2k|gif|webp|bmp|pdf|hei[cf]|avif))+$")
WHOLE = ("full", "pct:0,0,100,100")
UNTURNED = re.compile(r"(0|360)(\.0*)?")
PADDED_NUMBER = re.compile(r"0\d+")
STRETCH_TOLERANCE = 0.005
"""The share by which proportions may differ. Rounding stays below it, and a trimmed margin does not."""

Name = tuple[str, ...]
"""A file's folders and its stem, as they are compared."""


@dataclass
class Place:
    """A region of a canvas that shows one page, perhaps in a choice of images."""

    canvas: int
    """From 0."""
    region: Box
    body: Any = None
    """What is painted there first."""
    files: set[Name] = field(default_factory=set)
    words: set[str] = field(default_factory=set)
    """Labels and other parts of addresses. They name a page less surely than `files` do."""
    sizes: set[tuple[int, int]] = field(default_factory=set)
    crop: str = "full"
    """The part of the image that is shown, as the Image API writes it."""
    is_turned: bool = False

    @property
    def stems(self) -> set[str]:
        """All that a scan which belongs here might be called."""
        return self.words | {name[-1] for name in self.files}

    def misfit(self, width: int, height: int) -> str | None:
        """Why marks from a scan of this size would miss their ink here, if they would."""
        region = self.region
        if not region.area:
            return "has no width and height"
        if self.is_turned:
            return "shows its image turned"
        whole_sizes = (f",{width},{height}", f"0,0,{region.width},{region.height}")
        if self.crop not in WHOLE and not self.crop.endswith(whole_sizes):
            return "shows only a part of its image"
        stretch = (region.width / width) / (region.height / height)
        rounding = 1 / min(region.width, region.height)
        if abs(stretch - 1) > STRETCH_TOLERANCE + rounding:
            return (
                f"shows an image of {region.width:,} × {region.height:,}, "
                f"which has other proportions than the scan's {width:,} × {height:,}"
            )
        return None


def file_name(path: str) -> Name:
    """From a path with forward slashes."""
    *folders, last = folded(path).split("/")
    return (*folders, IMAGE_SUFFIX.sub("", last))


def texts(label: Any) -> list[str]:
    """The wordings of a label, in all its languages."""
    values = label.values() if isinstance(label, dict) else [label]
    return [str(text) for value in values for text in listed(value)]


def id_of(resource: Any) -> str:
    """In either version. A resource may also be given as its bare address."""
    if not isinstance(resource, dict):
        return str(resource)
    return str(resource.get("id") or resource.get("@id") or "")


def _add_words(place: Place, words: list[str]) -> None:
    # A bare number may be a printed page number, a size, a version or a row of a database.
    place.words |= {folded(word) for word in words if any(map(str.isalpha, word))}


def _add_label(place: Place, label: Any) -> None:
    for text in texts(label):
        if IMAGE_SUFFIX.search(folded(text)):
            place.files.add(file_name(text))
        else:
            _add_words(place, [text])


def _add_address(place: Place, address: str) -> None:
    parts = urlsplit(address)
    # Some image servers take the file in the query, as in ?IIIF=/scans/0001.jp2.
    values = [pair.partition("=")[2] for pair in parts.query.split("&")]
    for path in map(unquote, [parts.path, *values]):
        steps = folded(path).rstrip("/").split("/")
        _add_words(place, steps)
        for count, step in enumerate(steps, 1):
            is_padded_number = count == len(steps) and PADDED_NUMBER.fullmatch(step)
            if IMAGE_SUFFIX.search(step) or is_padded_number:
                place.files.add(file_name("/".join(steps[:count])))


def _add_view(place: Place, region: str, rotation: str) -> None:
    if region not in WHOLE:
        place.crop = region
    if not UNTURNED.fullmatch(rotation):
        place.is_turned = True


def _add_file(place: Place, image: Json) -> None:
    address, _, fragment = id_of(image).partition("#")
    if fragment.startswith("xywh="):
        _add_view(place, fragment.removeprefix("xywh="), rotation="0")
    services = listed(image.get("service"))
    request = IMAGE_REQUEST.fullmatch(address)
    if request:
        address = request["image"]
        if not services:  # Viewers prefer the service, and ask it for the whole image.
            _add_view(place, request["region"], request["rotation"])
    _add_address(place, address)
    for service in services:
        _add_address(place, id_of(service))
    if isinstance(image.get("width"), int) and isinstance(image.get("height"), int):
        place.sizes.add((image["width"], image["height"]))


def _add_image(place: Place, body: Any) -> None:
    """A painting's body is a choice of images, a view of one, or a file."""
    if not isinstance(body, dict):
        body = {"id": body}
    _add_label(place, body.get("label"))
    if body.get("type") == "Choice":
        for item in listed(body.get("items")):
            _add_image(place, item)
    elif "source" in body:
        for selector in listed(body.get("selector")):
            region = selector.get("region") or selector.get("value", "full").removeprefix("xywh=")
            _add_view(place, region, str(selector.get("rotation", 0)))
        _add_image(place, body["source"])
    else:
        _add_file(place, body)


def _region(target: Any, whole: Box) -> Box:
    addresses = []
    for one in listed(target):
        selectors = listed(one.get("selector")) if isinstance(one, dict) else []
        addresses.append(id_of(one))
        addresses += [str(selector.get("value")) for selector in selectors]
    fragment = FRAGMENT.search(" ".join(addresses))
    if not fragment:
        return whole
    in_percent, *numbers = fragment.groups()
    x, y, width, height = map(float, numbers)
    across = whole.width / 100 if in_percent else 1
    down = whole.height / 100 if in_percent else 1
    return Box(round(x * across), round(y * down), round((x + width) * across), round((y + height) * down))


def _paintings(canvas: Json) -> Iterator[Json]:
    for page in listed(canvas.get("items")):
        for annotation in listed(page.get("items")):
            if "painting" in listed(annotation.get("motivation", "painting")):
                yield annotation


def places_on(canvas: Json, index: int) -> list[Place]:
    """At least one. The canvas's label names only its main place."""
    width = round(float(canvas.get("width") or 0))
    height = round(float(canvas.get("height") or 0))
    whole = Box(0, 0, width, height)
    places: dict[Box, Place] = {}
    for painting in _paintings(canvas):
        region = _region(painting.get("target"), whole)
        for body in listed(painting.get("body")):
            place = places.setdefault(region, Place(index, region, body))
            _add_image(place, body)
    found = list(places.values()) or [Place(index, whole)]
    main = main_place(found)
    if main:
        _add_label(main, canvas.get("label"))
    return found


def main_place(places: list[Place]) -> Place | None:
    """The place of a canvas that holds all its others, as a page holds a patch. An opening of two pages has none."""
    largest = max(places, key=lambda place: place.region.area)
    others = (place.region for place in places if place is not largest)
    holds_all = all(region.within(largest.region) == region for region in others)
    return largest if holds_all else None
