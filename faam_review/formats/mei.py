"""MEI 5.1: a facsimile with a zone and an outline for each mark, and annotations that point at them."""

from collections.abc import Sequence
from typing import Any
from urllib.parse import quote
from xml.etree.ElementTree import Element, SubElement

from faam_review.formats import svg
from faam_review.formats.annotations import DETAILS, LabelledPage
from faam_review.formats.markup import xml_text
from faam_review.vision.pixels import Box

NAMESPACE = "http://www.music-encoding.org/ns/mei"


def _nested(parent: Element, *tags: str) -> Element:
    for tag in tags:
        parent = SubElement(parent, tag)
    return parent


def _corners(box: Box) -> dict[str, str]:
    return dict(zip(("ulx", "uly", "lrx", "lry"), map(str, box), strict=True))


def mei_document(title: str, pages: Sequence[LabelledPage], provenance: dict[str, Any]) -> str:
    root = Element("mei", xmlns=NAMESPACE, meiversion="5.1")
    head = SubElement(root, "meiHead")
    description = SubElement(head, "fileDesc")
    _nested(description, "titleStmt", "title").text = title
    SubElement(description, "pubStmt")
    application = SubElement(
        _nested(head, "encodingDesc", "appInfo"), "application", version=provenance["program_version"]
    )
    SubElement(application, "name").text = provenance["program"]
    SubElement(application, "p").text = f"Model: {provenance['model']}"
    music = SubElement(root, "music")
    facsimile, section = SubElement(music, "facsimile"), _nested(music, "body", "mdiv", "score", "section")
    for number, page in enumerate(pages, 1):
        sheet = Box(0, 0, *(page.size or (0, 0)))
        surface = SubElement(
            facsimile, "surface", {"xml:id": f"page-{number}", "label": page.file_name} | _corners(sheet)
        )
        SubElement(surface, "graphic", target=quote(page.file_name), width=f"{sheet.x1}px", height=f"{sheet.y1}px")
        surface.append(drawing := svg.canvas(page))
        for index, mark in enumerate(page.marks, 1):
            name = f"{number}-{index}"
            svg.mark_path(drawing, mark).set("id", f"outline-{name}")
            SubElement(surface, "zone", {"xml:id": f"zone-{name}"} | _corners(mark.box.within(sheet)))
            links = {"xml:id": f"mark-{name}", "facs": f"#zone-{name}", "corresp": f"#outline-{name}"}
            note = SubElement(section, "annot", links, type=str(mark.origin))
            for detail in DETAILS:
                if getattr(mark, detail):
                    SubElement(note, "p", type=detail).text = getattr(mark, detail)
    return xml_text(root)
