"""Marks as SVG outlines."""

import json
from typing import Any
from xml.etree.ElementTree import Element, SubElement

from faam_review.core.marks import DETAILS, Mark
from faam_review.core.outlines import Ring, corners
from faam_review.formats.annotations.geometry import outlines
from faam_review.formats.annotations.ground_truth import LabelledPage
from faam_review.formats.files.markup import xml_text

NAMESPACE = "http://www.w3.org/2000/svg"
DECIMALS = 2


def _rings(mark: Mark) -> tuple[Ring, ...]:
    if mark.pixels:
        return outlines(mark.pixels)
    return mark.rings or (corners(mark.bounds),)


def _number(value: float) -> str:
    return f"{round(value, DECIMALS):.8g}"


def path_data(mark: Mark, scale: tuple[float, float] = (1, 1), origin: tuple[float, float] = (0, 0)) -> str:
    """To be filled by the even-odd rule. The page is scaled, and its corner then put at `origin`."""
    across, down = scale
    left, top = origin
    paths = []
    for ring in _rings(mark):
        points = " ".join(f"{_number(left + x * across)},{_number(top + y * down)}" for x, y in ring)
        paths.append(f"M{points}Z")
    return " ".join(paths)


def add_path(parent: Element, mark: Mark) -> Element:
    """A mask is filled, and a rough mark is only outlined."""
    look = {"fill-rule": "evenodd"} if mark.pixels else {"fill": "none", "stroke": "black"}
    return SubElement(parent, "path", {"d": path_data(mark)} | look)


def empty_drawing(page: LabelledPage) -> Element:
    """An `svg` element whose units are the page's pixels."""
    width, height = page.size or (1, 1)
    return Element("svg", xmlns=NAMESPACE, width=str(width), height=str(height), viewBox=f"0 0 {width} {height}")


def svg_document(page: LabelledPage, provenance: dict[str, Any]) -> str:
    root = empty_drawing(page)
    SubElement(root, "title").text = page.file_name
    SubElement(root, "metadata").text = json.dumps(provenance)
    for mark, cited in page.each_mark():
        path = add_path(root, mark)
        path.set("class", str(mark.origin))
        if cited:
            path.set("data-number", str(cited.number))
            path.set("data-citation", cited.citation.where)
        for detail in DETAILS:
            words = getattr(mark, detail)
            if words:
                path.set(f"data-{detail}", words)
        for name, fact in mark.credit.facts.items() if mark.credit else ():
            path.set(f"data-{name.replace('_', '-')}", fact)
        if mark.words:
            SubElement(path, "title").text = mark.words
    return xml_text(root)
