"""Write CVAT's XML so that CVAT takes it, and so that reading it again loses nothing."""

import json
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, SubElement

from faam_review.core.marks import CLEAN, Mark
from faam_review.core.pixels import ROW, Pixels
from faam_review.formats.annotations import geometry
from faam_review.formats.annotations.cvat.meta import LONGEST_VALUE, REVIEW, WHOLE_TEXT
from faam_review.formats.annotations.entries import CITED_AS, CREDITED, OURS, Entry, attributes_of, dict_at, whole_ids
from faam_review.formats.annotations.ground_truth import Cited, GroundTruth, LabelledPage
from faam_review.formats.annotations.unmarked import with_unmarked
from faam_review.formats.files.markup import xml_text

FREE_TEXT = {"mutable": "False", "input_type": "text", "default_value": "", "values": ""}
"""How every attribute is declared."""


class _Frame(NamedTuple):
    """CVAT's word for an image of a task."""

    id: Any
    name: str


def _mask(pixels: Pixels) -> dict[str, str]:
    box = pixels.box
    corner = box.y0 * ROW + box.x0
    in_box = Pixels(pixels.starts - corner, pixels.ends - corner)
    counts = geometry.to_counts(in_box, box.width, box.height)
    return {
        "rle": ", ".join(map(str, counts)),
        "left": str(box.x0),
        "top": str(box.y0),
        "width": str(box.width),
        "height": str(box.height),
    }


def _shape(mark: Mark) -> tuple[str, dict[str, str]]:
    """The name of a mark's element, and the XML attributes that say where it lies."""
    if mark.category == CLEAN and mark.raw.get("tag") is True:
        return "tag", {}
    if mark.pixels is None and not mark.rings:
        x0, y0, x1, y1 = (repr(float(side)) for side in mark.bounds)
        return "box", {"xtl": x0, "ytl": y0, "xbr": x1, "ybr": y1}
    if mark.pixels is None and len(mark.rings) == 1:
        return "polygon", {"points": ";".join(f"{x!r},{y!r}" for x, y in mark.rings[0])}
    return "mask", _mask(mark.region)


def _add_attributes(element: Element, attributes: Entry) -> None:
    for name, value in attributes.items():
        if name not in ("rotation", "occluded"):
            text = value if isinstance(value, str) else json.dumps(value)
            SubElement(element, "attribute", name=name).text = text


def _add_mark(image: Element, mark: Mark, cited: Cited | None) -> None:
    kind, place = _shape(mark)
    attributes = attributes_of(mark) | {"origin": str(mark.origin)}
    if cited:
        attributes[CITED_AS] = cited.citation.where
    if mark.credit:
        attributes |= {CREDITED + name: fact for name, fact in mark.credit.facts.items()}
    element = SubElement(image, kind, {"label": mark.category} | place)
    group = str(mark.raw.get("group_id"))
    if group.isdecimal():
        element.set("group_id", group)
    element.set("source", "manual")
    if kind != "tag":
        element.set("occluded", "1" if attributes.get("occluded") is True else "0")
        element.set("z_order", "0")
    _add_attributes(element, attributes)


def _add_image(root: Element, page: LabelledPage, identity: dict[str, str]) -> None:
    width, height = page.size or (0, 0)
    image = SubElement(root, "image", identity, width=str(width), height=str(height))
    if page.subset:
        image.set("subset", page.subset)
    for mark, cited in page.each_mark():
        _add_mark(image, mark, cited)
    for tag in page.tags:
        element = SubElement(image, "tag", label=tag["label"], source="manual")
        _add_attributes(element, dict_at(tag, "attributes"))


def _shorten_long_texts(root: Element, meta: Element) -> None:
    too_long = [entry for entry in root.findall("image/*/attribute") if len(entry.text or "") > LONGEST_VALUE]
    for number, attribute in enumerate(too_long):
        whole = attribute.text or ""
        SubElement(meta, WHOLE_TEXT, number=str(number)).text = whole
        attribute.text = whole[:LONGEST_VALUE]
        attribute.set("whole", str(number))


def _declare_label(labels: Element, name: str, attribute_names: list[str]) -> None:
    label = SubElement(labels, "label")
    SubElement(label, "name").text = name
    SubElement(label, "type").text = "any"
    attributes = SubElement(label, "attributes")
    for attribute_name in dict.fromkeys(attribute_names):
        attribute = SubElement(attributes, "attribute")
        SubElement(attribute, "name").text = attribute_name
        for key, text in FREE_TEXT.items():
            SubElement(attribute, key).text = text


def _declare_labels(root: Element, meta: Element) -> None:
    """List the labels in use, from which CVAT makes those of a new project when it imports a data set."""
    used: dict[str, list[str]] = {}
    for element in root.findall("image/*"):
        attribute_names = used.setdefault(element.attrib["label"], [])
        attribute_names += [attribute.attrib["name"] for attribute in element]
    labels = SubElement(SubElement(meta, "task"), "labels")
    for name, attribute_names in used.items():
        _declare_label(labels, name, attribute_names)


def _frame(page: LabelledPage) -> _Frame:
    """CVAT finds a frame by its name and else by its id, so a page that came from CVAT goes back with both."""
    imported = dict_at(page.raw, "cvat")
    name = imported.get("name")
    lacks_our_folder = "/" in page.file_name and "/" not in str(name)
    if not isinstance(name, str) or lacks_our_folder:
        name = page.file_name
    return _Frame(imported.get("id", page.position), name)


def cvat_document(truth: GroundTruth, provenance: dict[str, Any]) -> str:
    root = Element("annotations")
    SubElement(root, "version").text = "1.1"
    meta = SubElement(root, "meta")
    SubElement(meta, OURS).text = json.dumps(with_unmarked(provenance, truth.unmarked))
    frames = [_frame(page) for page in truth.pages]
    ids = whole_ids((frame.id for frame in frames), first=0)
    for page, frame, frame_id in zip(truth.pages, frames, ids, strict=True):
        identity = {"id": str(frame_id), "name": frame.name}
        _add_image(root, page, identity)
        if page.review:
            SubElement(meta, REVIEW, identity).text = json.dumps(page.review)
    _shorten_long_texts(root, meta)
    _declare_labels(root, meta)
    return xml_text(root)
