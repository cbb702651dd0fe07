"""Read CVAT's XML. An element that cannot be used is skipped and named."""

from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from faam_review.core.errors import ReviewError
from faam_review.core.marks import Mark, Origin
from faam_review.core.outlines import Ring, corners
from faam_review.core.pixels import Pixels
from faam_review.formats.annotations import geometry
from faam_review.formats.annotations.cvat.meta import LONGEST_VALUE, REVIEW, WHOLE_TEXT
from faam_review.formats.annotations.entries import BAD_ENTRY, OURS, UNNAMED, Entry, stated_size, why, with_attributes
from faam_review.formats.annotations.ground_truth import GroundTruth, LabelledPage
from faam_review.formats.annotations.unmarked import add_unmarked
from faam_review.formats.files.reading import parse_json


def _mask(element: Element) -> Pixels:
    """Its runs go row by row, within its own box."""
    left, top, width, height = map(int, geometry.numbers_at(element.attrib, "left", "top", "width", "height"))
    counts = [int(count) for count in element.attrib["rle"].split(",")]
    in_box = geometry.from_counts(counts, width, height)
    pixels = Pixels.of_mask(in_box.mask(), left + in_box.box.x0, top + in_box.box.y0)
    if not pixels:
        raise ValueError("its mask is empty")
    return pixels


def _shape(element: Element) -> Pixels | tuple[Ring, ...]:
    degrees = float(element.get("rotation") or 0)
    coordinates = element.get("points", "").replace(";", ",").split(",")
    if element.tag == "box":
        x0, y0, x1, y1 = geometry.numbers_at(element.attrib, "xtl", "ytl", "xbr", "ybr")
        return (geometry.polygon(corners((x0, y0, x1, y1), degrees)),)
    if element.tag == "polygon":
        return (geometry.polygon(coordinates),)
    if element.tag in ("polyline", "points"):
        return geometry.along(coordinates)
    if element.tag == "ellipse":
        x, y, rx, ry = geometry.numbers_at(element.attrib, "cx", "cy", "rx", "ry")
        return (geometry.ellipse(x, y, rx, ry, degrees),)
    if element.tag == "mask":
        return _mask(element)
    raise ValueError("this kind of shape has no area")


def _attributes(element: Element, whole_texts: dict[str | None, str]) -> Entry:
    """Those that say something. A text that we shortened is whole again, unless it has been changed since."""
    found: Entry = {}
    for attribute in element.findall("attribute"):
        text = attribute.text or ""
        whole = whole_texts.get(attribute.get("whole"), "")
        found[attribute.get("name", "")] = whole if whole[:LONGEST_VALUE] == text else text
    if element.get("occluded") == "1":
        found["occluded"] = True
    if found.get("origin") == Origin.IMPORTED:
        del found["origin"]
    return {name: value for name, value in found.items() if value}


def _mark(element: Element, label: str, attributes: Entry) -> Mark:
    raw: Entry = {"attributes": attributes} if attributes else {}
    if element.get("group_id", "").isdecimal():
        raw["group_id"] = int(element.attrib["group_id"])
    mark = Mark.of(_shape(element), Origin.IMPORTED, category=label, raw=raw)
    return with_attributes(mark, attributes)


def _add_element(page: LabelledPage, element: Element, attributes: Entry) -> None:
    label = element.get("label") or UNNAMED
    if label == OURS:  # Where the first release kept the review.
        page.review = parse_json(attributes["review"], "its review")
    elif element.tag == "tag":
        page.add_tag(label, attributes)
    else:
        page.marks.append(_mark(element, label, attributes))


def _empty_page(image: Element) -> LabelledPage:
    file_name = image.get("name", "")
    return LabelledPage(
        file_name,
        stated_size(image.get("width"), image.get("height")),
        raw={"cvat": {"id": image.get("id"), "name": file_name}},
        subset=image.get("subset", ""),
    )


def _root(text: str, name: object) -> Element:
    try:
        root: Element = ElementTree.fromstring(text.strip(), forbid_dtd=True)
    except DefusedXmlException as error:
        raise ReviewError(f"{name} declares a document type or entities, which are not allowed.") from error
    except (ParseError, ValueError) as error:
        raise ReviewError(f"{name} is not valid XML: {error}.") from error
    is_of_video = root.find("track") is not None and root.find("image") is None
    if root.tag != "annotations" or is_of_video:
        raise ReviewError(f"{name} is not in the format 'CVAT for images 1.1'.")
    return root


def read_cvat(text: str, name: object) -> GroundTruth:
    """`name` is what messages call the file."""
    root = _root(text, name)
    whole_texts = {entry.get("number"): entry.text or "" for entry in root.findall(f"meta/{WHOLE_TEXT}")}
    reviews = {(entry.get("id"), entry.get("name")): entry.text for entry in root.findall(f"meta/{REVIEW}")}
    truth = GroundTruth([])
    for image in root.findall("image"):
        page = _empty_page(image)
        truth.pages.append(page)
        for element in image:
            try:
                _add_element(page, element, _attributes(element, whole_texts))
            except (*BAD_ENTRY, ReviewError) as error:
                truth.problems.append(f"{name}: a {element.tag} on {page.file_name} was skipped: {why(error)}.")
        review = reviews.get((image.get("id"), page.file_name))
        if review:
            try:
                page.review = parse_json(review, f"{name}: the status of {page.file_name}")
            except ReviewError as error:
                truth.problems.append(str(error))
    if provenance := root.findtext(f"meta/{OURS}"):
        try:
            add_unmarked(truth, parse_json(provenance, f"{name}: the entry {OURS}"), name)
        except ReviewError as error:
            truth.problems.append(str(error))
    tracks = root.findall("track")
    if tracks:
        truth.problems.append(f"{name}: tracks, which are for video, were skipped ({len(tracks):,}).")
    return truth
