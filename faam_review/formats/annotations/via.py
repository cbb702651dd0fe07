"""The JSON of the VGG Image Annotator: exports and projects of versions 1, 2 and 3. None states an image's size."""

import math
from typing import Any

import numpy as np

from faam_review.core.errors import ReviewError
from faam_review.core.marks import CLEAN, DETAILS, HANDWRITING, Mark, Origin
from faam_review.core.outlines import Ring, bounds_of, corners
from faam_review.formats.annotations import geometry
from faam_review.formats.annotations.entries import BAD_ENTRY, UNNAMED, Entry, stated_size, why, with_attributes
from faam_review.formats.annotations.ground_truth import GroundTruth, LabelledPage

CATEGORY_KEYS = ("label", "category", "class", "type", "name")
"""VIA has attributes and no categories. These are the names that its users give to the attribute that stands in."""
SHAPES_OF_VERSION_3 = {
    1: ("point", ("cx", "cy")),
    2: ("rect", ("x", "y", "width", "height")),
    3: ("circle", ("cx", "cy", "r")),
    4: ("ellipse", ("cx", "cy", "rx", "ry")),
    5: ("polyline", ()),
    6: ("polyline", ()),
    7: ("polygon", ()),
    8: ("extreme rectangle", ()),
    9: ("extreme circle", ()),
}
"""By its number, a shape's name and the keys that version 2 has for its values. Without keys, they are points."""


def _is_version_3(document: Entry) -> bool:
    return all(isinstance(document.get(key), dict) for key in ("file", "view", "metadata"))


def is_via(document: Entry) -> bool:
    is_export = any(isinstance(entry, dict) and {"filename", "regions"} <= entry.keys() for entry in document.values())
    return is_export or "_via_img_metadata" in document or _is_version_3(document)


def _circle_through(points: Ring) -> Ring:
    on_circle = np.array(points)
    first = on_circle[0]
    others = on_circle[1:]
    centre = np.linalg.solve(2 * (others - first), (others**2 - first**2).sum(axis=1))
    radius = math.dist(centre, first)
    return geometry.ellipse(centre[0], centre[1], radius, radius)


def _shape(shape: Entry) -> tuple[Ring, ...]:
    kind = shape["name"]
    if kind == "rect":
        x, y, width, height = geometry.numbers_at(shape, "x", "y", "width", "height")
        return (geometry.polygon(corners((x, y, x + width, y + height))),)
    if kind in ("circle", "ellipse"):
        radii = ("r", "r") if kind == "circle" else ("rx", "ry")
        x, y, rx, ry = geometry.numbers_at(shape, "cx", "cy", *radii)
        degrees = math.degrees(float(shape.get("theta") or 0))
        return (geometry.ellipse(x, y, rx, ry, degrees),)
    if kind == "point":
        return geometry.along(geometry.numbers_at(shape, "cx", "cy"))
    if "all_points_x" not in shape:
        raise ValueError(f"VIA has no shape '{kind}' without points")
    points = list(zip(shape["all_points_x"], shape["all_points_y"], strict=True))
    if kind == "polyline":
        return geometry.along(points)
    ring = geometry.polygon(points)
    if kind == "extreme rectangle":
        return (corners(bounds_of((ring,))),)
    if kind == "extreme circle":
        return (_circle_through(ring),)
    return (ring,)


def _words(value: Any, declared: Entry) -> list[str]:
    """What an attribute says: its text, or the options that are chosen. Numbered options go by their descriptions."""
    options = declared.get("options") or {}
    if isinstance(value, dict):
        chosen = [option for option, ticked in value.items() if ticked]
    elif options:
        chosen = str(value).split(",")
    else:
        chosen = [str(value)]
    words = []
    for word in map(str.strip, chosen):
        if word.isdecimal():
            words.append(str(options.get(word) or word))
        elif word:
            words.append(word)
    return words


def _attributes(given: Entry, declared: Entry) -> dict[str, str]:
    said = {name: _words(value, declared.get(name, {})) for name, value in given.items() if value is not None}
    return {name: ", ".join(words) for name, words in said.items() if words}


def _category(attributes: dict[str, str], declared: Entry) -> str:
    for value in attributes.values():
        if value in (HANDWRITING, CLEAN):
            return value
    by_name = {name.casefold(): value for name, value in attributes.items()}
    for key in CATEGORY_KEYS:
        if key in by_name:
            return by_name[key]
    # Free text would make a category of every transcription.
    others = [name for name in attributes if name not in DETAILS and declared.get(name, {}).get("type") != "text"]
    return attributes[others[0]] if len(others) == 1 else UNNAMED


def _mark(region: Entry, declared: Entry) -> Mark:
    attributes = _attributes(region.get("region_attributes") or {}, declared)
    raw = {"attributes": attributes} if attributes else {}
    shape = _shape(region["shape_attributes"])
    mark = Mark.of(shape, Origin.IMPORTED, category=_category(attributes, declared), raw=raw)
    return with_attributes(mark, attributes)


def _page(image: Entry, declared: Entry) -> LabelledPage:
    attributes = _attributes(image.get("file_attributes") or {}, declared)
    # VIA puts these two among the attributes when it imports COCO.
    size = stated_size(attributes.get("width"), attributes.get("height"))
    raw = {"attributes": attributes} if attributes else {}
    page = LabelledPage(str(image["filename"]), size, raw=raw)
    if CLEAN in attributes.values() or attributes.get(CLEAN, "").casefold() in ("true", "yes", "1"):
        page.add_tag(CLEAN)
    return page


def _numbered_shape(xy: list[Any]) -> Entry:
    """A shape of version 3, which is its number and then its values, as version 2 has it."""
    number, *values = xy
    kind, keys = SHAPES_OF_VERSION_3.get(number, ("unknown", ("value",)))
    if keys:
        return dict(zip(keys, values, strict=False)) | {"name": kind}
    return {"all_points_x": values[::2], "all_points_y": values[1::2], "name": kind}


def _as_version_2(project: Entry) -> Entry:
    """Version 3 lists regions apart from files, and numbers its shapes and attributes."""
    attributes = project.get("attribute") or {}
    declared = {}
    for attribute in attributes.values():
        name = attribute["aname"]
        options = attribute.get("options")
        declared[name] = {"options": options, "type": "choice" if options else "text"}
    images: Entry = {}
    for key, file in project["file"].items():
        images[str(key)] = {"filename": file["fname"], "regions": [], "file_attributes": {}}
    for entry in project["metadata"].values():
        view = project["view"][str(entry["vid"])]
        image = images[str(view["fid_list"][0])]
        said = {attributes.get(key, {}).get("aname", key): value for key, value in entry.get("av", {}).items()}
        if entry.get("xy"):
            image["regions"].append({"shape_attributes": _numbered_shape(entry["xy"]), "region_attributes": said})
        else:
            image["file_attributes"] |= said
    return {"_via_img_metadata": images, "_via_attributes": {"region": declared, "file": declared}}


def _regions(image: Entry) -> list[Entry]:
    """Version 1 has them in an object, by number."""
    regions = image["regions"]
    return list(regions.values() if isinstance(regions, dict) else regions)


def read_via(document: Entry, name: object) -> GroundTruth:
    """`name` is what messages call the file."""
    try:
        project = _as_version_2(document) if _is_version_3(document) else document
        images = list(project.get("_via_img_metadata", project).values())
        declared = dict(project.get("_via_attributes") or {})
    except BAD_ENTRY as error:
        raise ReviewError(f"{name} is not a whole VIA project: {why(error)}.") from error
    truth = GroundTruth([])
    for place, image in enumerate(images, 1):
        try:
            page = _page(image, declared.get("file") or {})
            regions = _regions(image)
        except BAD_ENTRY as error:
            truth.problems.append(f"{name}: image {place} in the list was skipped: {why(error)}.")
            continue
        truth.pages.append(page)
        for number, region in enumerate(regions, 1):
            try:
                page.marks.append(_mark(region, declared.get("region") or {}))
            except BAD_ENTRY as error:
                truth.problems.append(f"{name}: region {number} on {page.file_name} was skipped: {why(error)}.")
    return truth
