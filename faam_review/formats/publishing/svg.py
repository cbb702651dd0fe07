"""Marks as SVG outlines."""

import json
from typing import Any
from xml.etree.ElementTree import Element, SubElement

from faam_review.core.marks import DETAILS, Mark
from faam_review.core.outlines import corners
from faam_review.formats.annotations.geometry import outlines
from faam_review.formats.annotations.ground_truth import LabelledPage
from faam_review.formats.files.markup import xml_text

NAMESPACE = "http://www.w3.org/2000/svg"


def path_data(mark: Mark, scale: tuple[float, float] = (1, 1), origin: tuple[float, float] = (0, 0)) -> str:
    """To be filled by the even-odd rule. The page is scaled, and its corner then put at `origin`."""

    def point(x: float, y: float) -> str:
        return f"{round(origin[0] + x * scale[0], 2):.8g},{round(origin[1] + y * scale[1], 2):.8g}"

    rings = outlines(mark.pixels) if mark.pixels else mark.rings or (corners(mark.bounds),)
    return " ".join("M" + " ".join(point(x, y) for x, y in ring) + "Z" for ring in rings)


def mark_path(parent: Element, mark: Mark) -> Element:
    """A mask is filled, and a rough mark is only outlined."""
    look = {"fill-rule": "evenodd"} if mark.pixels else {"fill": "none", "stroke": "black"}
    return SubElement(parent, "path", {"d": path_data(mark)} | look)


def canvas(page: LabelledPage) -> Element:
    width, height = page.size or (1, 1)
    return Element("svg", xmlns=NAMESPACE, width=str(width), height=str(height), viewBox=f"0 0 {width} {height}")


def svg_document(page: LabelledPage, provenance: dict[str, Any]) -> str:
    root = canvas(page)
    SubElement(root, "title").text = page.file_name
    SubElement(root, "metadata").text = json.dumps(provenance)
    for mark in page.marks:
        path = mark_path(root, mark)
        path.set("class", str(mark.origin))
        path.attrib |= {f"data-{name}": getattr(mark, name) for name in DETAILS if getattr(mark, name)}
        if words := mark.words:
            SubElement(path, "title").text = words
    return xml_text(root)
