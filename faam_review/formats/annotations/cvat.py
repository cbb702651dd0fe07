"""CVAT's XML "for images 1.1".

CVAT refuses a label that its task does not have, whatever the file declares, and does not read `meta`. So what only
this program needs is kept there.
"""

import json
from typing import Any
from xml.etree.ElementTree import Element, ParseError, SubElement

from defusedxml import DefusedXmlException, ElementTree

from faam_review.core.errors import ReviewError
from faam_review.core.marks import CLEAN, Mark, Origin
from faam_review.core.outlines import Ring, corners
from faam_review.core.pixels import ROW, Pixels
from faam_review.formats.annotations import geometry
from faam_review.formats.annotations.coco import (
    BAD_ENTRY,
    OURS,
    UNNAMED,
    attributes_of,
    stated_size,
    whole_ids,
    why,
    with_attributes,
)
from faam_review.formats.annotations.ground_truth import GroundTruth, LabelledPage
from faam_review.formats.files.markup import xml_text
from faam_review.formats.files.reading import parse_json

LONGEST_VALUE = 4096
"""Characters that CVAT stores of an attribute."""
REVIEW = f"{OURS}_page"
"""In `meta`: the status and corrections of the image with this `id`."""
WHOLE_TEXT = f"{OURS}_text"
"""In `meta`: an attribute that was too long, which names it by its `whole` number."""


def _shape(element: Element) -> Pixels | tuple[Ring, ...]:
    def values(*names: str) -> list[float]:
        return list(geometry.numbers([element.attrib[name] for name in names]).tolist())

    turn = float(element.get("rotation") or 0)
    points = element.get("points", "").replace(";", ",").split(",")
    if element.tag == "box":
        x0, y0, x1, y1 = values("xtl", "ytl", "xbr", "ybr")
        return (geometry.polygon(corners((x0, y0, x1, y1), turn)),)
    if element.tag == "polygon":
        return (geometry.polygon(points),)
    if element.tag in ("polyline", "points"):
        return geometry.along(points)
    if element.tag == "ellipse":
        return (geometry.ellipse(*values("cx", "cy", "rx", "ry"), turn),)  # type: ignore[call-arg]
    if element.tag == "mask":
        left, top, width, height = map(int, values("left", "top", "width", "height"))
        rows = geometry.from_counts([int(n) for n in element.attrib["rle"].split(",")], width, height)
        if not (pixels := Pixels.of_mask(rows.mask(), left + rows.box.x0, top + rows.box.y0)):
            raise ValueError("its mask is empty")
        return pixels
    raise ValueError("this kind of shape has no area")


def _attributes(element: Element, whole_texts: dict[str | None, str]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for attribute in element.findall("attribute"):
        text = attribute.text or ""
        whole = whole_texts.get(attribute.get("whole"), "")
        found[attribute.get("name", "")] = whole if whole[:LONGEST_VALUE] == text else text
    if element.get("occluded") == "1":
        found["occluded"] = True
    return {name: value for name, value in found.items() if value and (name, value) != ("origin", Origin.IMPORTED)}


def _take(page: LabelledPage, element: Element, attributes: dict[str, Any]) -> None:
    label = element.get("label") or UNNAMED
    if label == OURS:  # Where the first release kept it.
        page.review = parse_json(attributes["review"], "its review")
    elif element.tag == "tag":
        page.add_tag(label, attributes)
    else:
        raw: dict[str, Any] = {"attributes": attributes} if attributes else {}
        if element.get("group_id", "").isdecimal():
            raw["group_id"] = int(element.attrib["group_id"])
        page.marks.append(
            with_attributes(Mark.of(_shape(element), Origin.IMPORTED, category=label, raw=raw), attributes)
        )


def read_cvat(text: str, name: object) -> GroundTruth:
    try:
        root = ElementTree.fromstring(text.strip(), forbid_dtd=True)
    except DefusedXmlException as error:
        raise ReviewError(f"{name} declares a document type or entities, which are not allowed.") from error
    except (ParseError, ValueError) as error:
        raise ReviewError(f"{name} is not valid XML: {error}.") from error
    if root.tag != "annotations" or (root.find("track") is not None and root.find("image") is None):
        raise ReviewError(f"{name} is not in the format 'CVAT for images 1.1'.")
    truth = GroundTruth([])
    whole_texts = {entry.get("number"): entry.text or "" for entry in root.findall(f"meta/{WHOLE_TEXT}")}
    reviews = {(entry.get("id"), entry.get("name")): entry.text or "" for entry in root.findall(f"meta/{REVIEW}")}
    for image in root.findall("image"):
        page = LabelledPage(image.get("name", ""), stated_size(image.get("width"), image.get("height")))
        page.subset = image.get("subset", "")
        page.raw = {"cvat": {"id": image.get("id"), "name": page.file_name}}
        truth.pages.append(page)
        for element in image:
            try:
                _take(page, element, _attributes(element, whole_texts))
            except (*BAD_ENTRY, ReviewError) as error:
                truth.problems.append(f"{name}: a {element.tag} on {page.file_name} was skipped: {why(error)}.")
        if review := reviews.get((image.get("id"), page.file_name)):
            try:
                page.review = parse_json(review, f"{name}: the status of {page.file_name}")
            except ReviewError as error:
                truth.problems.append(str(error))
    if tracks := len(root.findall("track")):
        truth.problems.append(f"{name}: tracks, which are for video, were skipped ({tracks:,}).")
    return truth


def _element(mark: Mark) -> tuple[str, dict[str, str]]:
    if mark.category == CLEAN and mark.raw.get("tag") is True:
        return "tag", {}
    if mark.pixels is None and not mark.rings:
        return "box", {k: repr(float(v)) for k, v in zip(("xtl", "ytl", "xbr", "ybr"), mark.bounds, strict=True)}
    if mark.pixels is None and len(mark.rings) == 1:
        return "polygon", {"points": ";".join(f"{x!r},{y!r}" for x, y in mark.rings[0])}
    box, corner = mark.region.box, mark.region.box.y0 * ROW + mark.region.box.x0
    counts = geometry.to_counts(Pixels(mark.region.starts - corner, mark.region.ends - corner), box.width, box.height)
    place = {"left": box.x0, "top": box.y0, "width": box.width, "height": box.height}
    return "mask", {"rle": ", ".join(map(str, counts))} | {k: str(v) for k, v in place.items()}


def _add(image: Element, tag: str, place: dict[str, str], attributes: dict[str, Any]) -> None:
    layer = {} if tag == "tag" else {"occluded": "1" if attributes.get("occluded") is True else "0", "z_order": "0"}
    element = SubElement(image, tag, place | {"source": "manual"} | layer)
    for name, value in attributes.items():
        if name not in ("rotation", "occluded"):
            SubElement(element, "attribute", name=name).text = value if isinstance(value, str) else json.dumps(value)


def _fill(image: Element, page: LabelledPage) -> None:
    for mark in page.marks:
        tag, place = _element(mark)
        if str(mark.raw.get("group_id")).isdecimal():
            place["group_id"] = str(mark.raw["group_id"])
        _add(image, tag, {"label": mark.category} | place, attributes_of(mark) | {"origin": str(mark.origin)})
    for entry in page.tags:
        attributes = entry["attributes"] if isinstance(entry.get("attributes"), dict) else {}
        _add(image, "tag", {"label": entry["label"]}, attributes)


def _shorten(root: Element, meta: Element) -> None:
    too_long = [entry for entry in root.findall("image/*/attribute") if len(entry.text or "") > LONGEST_VALUE]
    for number, attribute in enumerate(too_long):
        SubElement(meta, WHOLE_TEXT, number=str(number)).text = attribute.text
        attribute.text = (attribute.text or "")[:LONGEST_VALUE]
        attribute.set("whole", str(number))


def _declare(root: Element, meta: Element) -> None:
    """List the labels in use, from which CVAT makes those of a new project when it imports a data set."""
    used: dict[str, dict[str, None]] = {}
    for element in root.findall("image/*"):
        used.setdefault(element.attrib["label"], {}).update(dict.fromkeys(entry.attrib["name"] for entry in element))
    labels = SubElement(SubElement(meta, "task"), "labels")
    for name, attribute_names in used.items():
        label = SubElement(labels, "label")
        SubElement(label, "name").text = name
        SubElement(label, "type").text = "any"
        listed = SubElement(label, "attributes")
        for attribute_name in attribute_names:
            entry = SubElement(listed, "attribute")
            facts = {
                "name": attribute_name,
                "mutable": "False",
                "input_type": "text",
                "default_value": "",
                "values": "",
            }
            for key, text in facts.items():
                SubElement(entry, key).text = text


def _frame(page: LabelledPage) -> dict[str, Any]:
    """CVAT finds a frame by its name and else by its id, so a page that came from CVAT goes back with both."""
    came = page.raw["cvat"] if isinstance(page.raw.get("cvat"), dict) else {}
    is_as_clear = "/" in str(came.get("name")) or "/" not in page.file_name
    name = came["name"] if is_as_clear and isinstance(came.get("name"), str) else page.file_name
    return {"id": came.get("id", page.position), "name": name}


def cvat_document(truth: GroundTruth, provenance: dict[str, Any]) -> str:
    root = Element("annotations")
    SubElement(root, "version").text = "1.1"
    meta = SubElement(root, "meta")
    SubElement(meta, OURS).text = json.dumps(provenance)
    frames = [_frame(page) for page in truth.pages]
    for page, frame, number in zip(truth.pages, frames, whole_ids((frame["id"] for frame in frames), 0), strict=True):
        identity = {"id": str(number), "name": frame["name"]}
        width, height = map(str, page.size or (0, 0))
        image = SubElement(root, "image", identity, width=width, height=height)
        if page.subset:
            image.set("subset", page.subset)
        _fill(image, page)
        if page.review:
            SubElement(meta, REVIEW, identity).text = json.dumps(page.review)
    _shorten(root, meta)
    _declare(root, meta)
    return xml_text(root)
