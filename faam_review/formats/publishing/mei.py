"""MEI 5.1: a facsimile with zones, the measures that lie in them, and an annotation for each mark."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any
from urllib.parse import quote
from xml.etree.ElementTree import Element, SubElement

from faam_review.core.box import Box
from faam_review.core.citing.description import Description
from faam_review.core.citing.numbers import Bar, Movement
from faam_review.core.marks import DETAILS, Mark
from faam_review.core.systems import Side, System
from faam_review.formats.annotations.ground_truth import Cited, LabelledPage
from faam_review.formats.files.markup import xml_text
from faam_review.formats.publishing import svg

NAMESPACE = "http://www.music-encoding.org/ns/mei"
PLACES = {Side.ABOVE: "above", Side.ON: "within", Side.BELOW: "below"}


def _nested(parent: Element, *tags: str) -> Element:
    for tag in tags:
        parent = SubElement(parent, tag)
    return parent


def _corners(box: Box) -> dict[str, str]:
    return dict(zip(("ulx", "uly", "lrx", "lry"), map(str, box), strict=True))


def _add_words(parent: Element, tag: str, words: str, attributes: dict[str, str] | None = None) -> None:
    if words:
        SubElement(parent, tag, attributes or {}).text = words


def _add_source(sources: Element, source_id: str, name: str, about: Description) -> None:
    entry = SubElement(SubElement(sources, "source", {"xml:id": source_id}, label=name), "bibl")
    _add_words(entry, "title", about.title or name)
    _add_words(entry, "composer", about.composer)
    _add_words(entry, "edition", about.edition)
    _add_words(entry, "persName", about.owner, {"role": "former owner"})
    if about.library or about.shelfmark:
        location = SubElement(entry, "physLoc")
        _add_words(location, "repository", about.library)
        _add_words(location, "identifier", about.shelfmark, {"type": "shelfmark"})


def _add_head(root: Element, title: str, provenance: dict[str, Any]) -> Element:
    """Returns the file's description, which the sources go into."""
    head = SubElement(root, "meiHead")
    description = SubElement(head, "fileDesc")
    _nested(description, "titleStmt", "title").text = title
    SubElement(description, "pubStmt")
    application = _nested(head, "encodingDesc", "appInfo", "application")
    application.set("version", provenance["program_version"])
    SubElement(application, "name").text = provenance["program"]
    SubElement(application, "p").text = f"Model: {provenance['model']}"
    return description


def _add_section(division: Element, staves: int) -> Element:
    """No notes are encoded, but Verovio loads no score that does not begin by defining a staff."""
    score = SubElement(division, "score")
    group = _nested(score, "scoreDef", "staffGrp")
    for staff in range(1, staves + 1):
        SubElement(group, "staffDef", n=str(staff), lines="5")
    return SubElement(score, "section")


class _Volume:
    """Its music, with a division for each movement."""

    def __init__(self, body: Element, source_id: str, pages: Sequence[LabelledPage]) -> None:
        self.body = body
        self.source_id = source_id
        systems = [system for page in pages if page.numbered for system in page.numbered.systems.systems]
        self.staves = max((len(system.staves) for system in systems), default=1)
        self._sections: dict[int, Element] = {}

    def section(self, movement: Movement) -> Element:
        if movement.ordinal not in self._sections:
            title = {"label": movement.title} if movement.title else {}
            division = SubElement(self.body, "mdiv", title, decls=f"#{self.source_id}")
            self._sections[movement.ordinal] = _add_section(division, self.staves)
        return self._sections[movement.ordinal]


class _Page:
    def __init__(self, facsimile: Element, volume: _Volume, page: LabelledPage, number: int) -> None:
        self.volume = volume
        self.page = page
        self.number = number
        width, height = page.size or (0, 0)
        self.sheet = Box(0, 0, width, height)
        identity = {"xml:id": f"page-{number}", "label": page.file_name, "decls": f"#{volume.source_id}"}
        self.surface = SubElement(facsimile, "surface", identity | _corners(self.sheet))
        SubElement(self.surface, "graphic", target=quote(page.file_name), width=f"{width}px", height=f"{height}px")
        self.drawing = svg.empty_drawing(page)
        self.surface.append(self.drawing)
        self.measures: dict[tuple[int, int], Element] = {}
        """By system and bar."""

    def _add_zone(self, name: str, box: Box, kind: str) -> Element:
        identity = {"xml:id": f"zone-{name}", "type": kind}
        return SubElement(self.surface, "zone", identity | _corners(box.within(self.sheet)))

    def _add_measure(self, system: System, bar: Bar) -> None:
        section = self.volume.section(bar.movement)
        if bar.index == 0:
            name = f"system-{self.number}-{bar.system + 1}"
            self._add_zone(name, system.box, "system")
            SubElement(section, "sb", n=str(bar.system + 1), facs=f"#zone-{name}")
        name = f"bar-{self.number}-{bar.system + 1}-{bar.index + 1}"
        self._add_zone(name, system.bar_box(bar.index), "measure")
        measure = SubElement(section, "measure", {"xml:id": name}, facs=f"#zone-{name}")
        if bar.number:
            measure.set("n", f"{bar.number.first}{bar.number.letter}")
            measure.set("label", str(bar.number))
            measure.set("type", "confirmed" if bar.is_confirmed else "counted")
        for staff in range(1, len(system.staves) + 1):
            SubElement(SubElement(measure, "staff", n=str(staff)), "layer", n="1")
        self.measures[bar.system, bar.index] = measure

    def _add_annotation(self, section: Element, mark: Mark, cited: Cited | None, name: str) -> None:
        """It stands in a section, where programs written for our first release look for it, and not in a measure."""
        attributes = {"xml:id": f"mark-{name}", "facs": f"#zone-{name}", "type": str(mark.origin)}
        if cited:
            attributes |= {"n": str(cited.number), "label": cited.citation.where}
        if cited and (place := cited.citation.place):
            measures = [self.measures[bar.system, bar.index] for bar in cited.citation.bars]
            attributes["plist"] = " ".join(f"#{measure.get('xml:id')}" for measure in measures)
            attributes |= {"staff": str(place.staff + 1), "place": PLACES[place.side]}
            section = self.volume.section(cited.citation.bars[0].movement)
        annotation = SubElement(section, "annot", attributes)
        for detail in DETAILS:
            _add_words(annotation, "p", getattr(mark, detail), {"type": detail})
        _add_words(annotation, "p", mark.credit.words if mark.credit else "", {"type": "credit"})

    def fill(self) -> None:
        numbered = self.page.numbered
        bars = [bar for row in numbered.bars for bar in row] if numbered else []
        movement = numbered.before.movement if numbered else Movement()
        section = self.volume.section(bars[0].movement if bars else movement)
        SubElement(section, "pb", {"label": numbered.name} if numbered else {}, facs=f"#page-{self.number}")
        for bar in bars:
            assert numbered
            self._add_measure(numbered.systems.systems[bar.system], bar)
        for index, (mark, cited) in enumerate(self.page.each_mark(), 1):
            name = f"{self.number}-{index}"
            svg.add_path(self.drawing, mark).set("id", f"outline-{name}")
            # MEI lets `corresp` point only at its own elements, and `class`, even in SVG, only at its categories.
            SubElement(self._add_zone(name, mark.box, "mark"), "graphic", target=f"#outline-{name}")
            self._add_annotation(section, mark, cited, name)


def mei_document(title: str, pages: Sequence[LabelledPage], provenance: dict[str, Any]) -> str:
    root = Element("mei", xmlns=NAMESPACE, meiversion="5.1")
    description = _add_head(root, title, provenance)
    music = SubElement(root, "music")
    facsimile = SubElement(music, "facsimile")
    body = SubElement(music, "body")
    if not pages:
        _add_section(SubElement(body, "mdiv"), staves=1)
        return xml_text(root)
    sources = SubElement(description, "sourceDesc")
    for name, of_volume in groupby(pages, key=lambda page: page.volume):
        own = list(of_volume)
        volume = _Volume(body, f"source-{len(sources) + 1}", own)
        _add_source(sources, volume.source_id, name, own[0].numbered.description if own[0].numbered else Description())
        for page in own:
            _Page(facsimile, volume, page, len(facsimile) + 1).fill()
    return xml_text(root)
