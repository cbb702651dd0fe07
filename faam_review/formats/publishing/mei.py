"""MEI 5.1: a facsimile with a zone and an outline for each mark, and annotations that point at them."""

from collections.abc import Sequence
from typing import Any
from urllib.parse import quote
from xml.etree.ElementTree import Element, SubElement

from faam_review.core.box import Box
from faam_review.core.marks import DETAILS, Mark
from faam_review.formats.annotations.ground_truth import LabelledPage
from faam_review.formats.files.markup import xml_text
from faam_review.formats.publishing import svg

NAMESPACE = "http://www.music-encoding.org/ns/mei"


def _nested(parent: Element, *tags: str) -> Element:
    for tag in tags:
        parent = SubElement(parent, tag)
    return parent


def _corners(box: Box) -> dict[str, str]:
    return dict(zip(("ulx", "uly", "lrx", "lry"), map(str, box), strict=True))


def _add_head(root: Element, title: str, provenance: dict[str, Any]) -> None:
    head = SubElement(root, "meiHead")
    description = SubElement(head, "fileDesc")
    _nested(description, "titleStmt", "title").text = title
    SubElement(description, "pubStmt")
    application = _nested(head, "encodingDesc", "appInfo", "application")
    application.set("version", provenance["program_version"])
    SubElement(application, "name").text = provenance["program"]
    SubElement(application, "p").text = f"Model: {provenance['model']}"


def _empty_section(music: Element) -> Element:
    """No notes are encoded, but Verovio loads no score that does not begin by defining a staff."""
    score = _nested(music, "body", "mdiv", "score")
    SubElement(_nested(score, "scoreDef", "staffGrp"), "staffDef", n="1", lines="5")
    return SubElement(score, "section")


def _add_zone(surface: Element, box: Box, name: str) -> None:
    zone = SubElement(surface, "zone", {"xml:id": f"zone-{name}"} | _corners(box))
    # MEI's rules let `corresp` point only at its own elements, and `class`, even in SVG, only at its categories.
    SubElement(zone, "graphic", target=f"#outline-{name}")


def _add_annotation(section: Element, mark: Mark, name: str) -> None:
    annotation = SubElement(section, "annot", {"xml:id": f"mark-{name}"}, facs=f"#zone-{name}", type=str(mark.origin))
    for detail in DETAILS:
        words = getattr(mark, detail)
        if words:
            SubElement(annotation, "p", type=detail).text = words


def _add_page(facsimile: Element, section: Element, page: LabelledPage, number: int) -> None:
    width, height = page.size or (0, 0)
    sheet = Box(0, 0, width, height)
    surface = SubElement(facsimile, "surface", {"xml:id": f"page-{number}", "label": page.file_name} | _corners(sheet))
    SubElement(surface, "graphic", target=quote(page.file_name), width=f"{width}px", height=f"{height}px")
    drawing = svg.empty_drawing(page)
    surface.append(drawing)
    for index, mark in enumerate(page.marks, 1):
        name = f"{number}-{index}"
        svg.add_path(drawing, mark).set("id", f"outline-{name}")
        _add_zone(surface, mark.box.within(sheet), name)
        _add_annotation(section, mark, name)


def mei_document(title: str, pages: Sequence[LabelledPage], provenance: dict[str, Any]) -> str:
    root = Element("mei", xmlns=NAMESPACE, meiversion="5.1")
    _add_head(root, title, provenance)
    music = SubElement(root, "music")
    facsimile = SubElement(music, "facsimile")
    section = _empty_section(music)
    for number, page in enumerate(pages, 1):
        _add_page(facsimile, section, page, number)
    return xml_text(root)
