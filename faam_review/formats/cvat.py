"""CVAT's XML "for images 1.1"."""

import json
from dataclasses import replace
from typing import Any
from xml.etree.ElementTree import Element, ParseError, SubElement

from defusedxml import DefusedXmlException, ElementTree

from faam_review.errors import ReviewError
from faam_review.formats import geometry
from faam_review.formats.annotations import GroundTruth, LabelledPage, Mark, Origin, Ring, corners
from faam_review.formats.coco import BAD_ENTRY, OURS, UNNAMED, attributes_of, stated_size, why, with_attributes
from faam_review.formats.files import parse_json
from faam_review.formats.markup import xml_text
from faam_review.vision.pixels import ROW, Box, Pixels

TAG = Box(0, 0, 10, 10)
"""A tag has no place on the page, so it gets a dummy box, like FAAM's `clean_image`."""


def _shape(element: Element) -> Pixels | tuple[Ring, ...] | Box:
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
    if element.tag == "tag":
        return TAG
    raise ValueError("this kind of shape has no area")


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
    for image in root.findall("image"):
        page = LabelledPage(image.get("name", ""), stated_size(image.get("width"), image.get("height")))
        truth.pages.append(page)
        for element in image:
            attributes = {a.get("name", ""): a.text or "" for a in element.findall("attribute")}
            try:
                if element.get("label") == OURS:
                    page.review = parse_json(attributes["review"], name)
                    continue
                mark = Mark.of(_shape(element), Origin.IMPORTED, category=element.get("label") or UNNAMED)
                kept = {k: v for k, v in attributes.items() if v and (k, v) != ("origin", Origin.IMPORTED)}
                page.marks.append(with_attributes(replace(mark, raw={"attributes": kept} if kept else {}), kept))
            except (*BAD_ENTRY, ReviewError) as error:
                truth.problems.append(f"{name}: a {element.tag} on {page.file_name} was skipped: {why(error)}.")
    return truth


def _element(mark: Mark) -> tuple[str, dict[str, str]]:
    if mark.pixels is None and not mark.rings:
        return "box", {k: repr(float(v)) for k, v in zip(("xtl", "ytl", "xbr", "ybr"), mark.bounds, strict=True)}
    if mark.pixels is None and len(mark.rings) == 1:
        return "polygon", {"points": ";".join(f"{x!r},{y!r}" for x, y in mark.rings[0])}
    box, corner = mark.region.box, mark.region.box.y0 * ROW + mark.region.box.x0
    counts = geometry.to_counts(Pixels(mark.region.starts - corner, mark.region.ends - corner), box.width, box.height)
    place = {"left": box.x0, "top": box.y0, "width": box.width, "height": box.height}
    return "mask", {"rle": ", ".join(map(str, counts))} | {k: str(v) for k, v in place.items()}


def cvat_document(truth: GroundTruth, provenance: dict[str, Any]) -> str:
    root = Element("annotations")
    SubElement(root, "version").text = "1.1"
    meta = SubElement(root, "meta")
    SubElement(meta, OURS).text = json.dumps(provenance)
    used: dict[str, dict[str, None]] = {}

    def add(image: Element, tag: str, label: str, place: dict[str, str], attributes: dict[str, Any]) -> None:
        layer = {} if tag == "tag" else {"occluded": "0", "z_order": "0"}
        element = SubElement(image, tag, {"label": label, "source": "manual"} | place | layer)
        used.setdefault(label, {}).update(dict.fromkeys(attributes))
        for name, value in attributes.items():
            SubElement(element, "attribute", name=name).text = value if isinstance(value, str) else json.dumps(value)

    for index, page in enumerate(truth.pages):
        width, height = map(str, page.size or (0, 0))
        image = SubElement(root, "image", id=str(index), name=page.file_name, width=width, height=height)
        for mark in page.marks:
            tag, place = _element(mark)
            attributes = {k: v for k, v in attributes_of(mark).items() if k not in ("rotation", "occluded")}
            add(image, tag, mark.category, place, attributes | {"origin": str(mark.origin)})
        if page.review:
            add(image, "tag", OURS, {}, {"review": page.review})
    labels = SubElement(SubElement(meta, "task"), "labels")
    for name, attribute_names in used.items():
        label = SubElement(labels, "label")
        SubElement(label, "name").text = name
        listed = SubElement(label, "attributes")
        for attribute_name in attribute_names:
            entry = SubElement(listed, "attribute")
            for key, text in (("name", attribute_name), ("mutable", "False"), ("input_type", "text")):
                SubElement(entry, key).text = text
    return xml_text(root)
