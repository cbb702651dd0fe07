"""Write COCO strictly: CVAT refuses a whole file for one entry that is loosely written."""

from itertools import chain
from typing import Any

from faam_review.core.marks import HANDWRITING, Mark, Origin
from faam_review.core.outlines import corners
from faam_review.core.pages import Size
from faam_review.formats.annotations import geometry
from faam_review.formats.annotations.coco.places import place_entry, systems_entry
from faam_review.formats.annotations.entries import OURS, Entry, attributes_of, dict_at, plain_id, whole_ids
from faam_review.formats.annotations.ground_truth import Cited, GroundTruth, LabelledPage
from faam_review.formats.annotations.unmarked import with_unmarked

SCORE_DECIMALS = 4


def _segmentation(mark: Mark, size: Size | None, polygons: bool) -> Any:
    """RLE needs the image's size. Without that, a mask goes out as polygons too."""
    if mark.pixels is None:
        rings = mark.rings or (corners(mark.bounds),)
    elif size and not polygons:
        return geometry.to_rle(mark.pixels, *size)
    else:
        rings = geometry.outlines(mark.pixels, holes=False)
    return [list(chain.from_iterable(ring)) for ring in rings]


def _shape(mark: Mark, size: Size | None, polygons: bool) -> Entry:
    x0, y0, x1, y1 = mark.bounds
    width = x1 - x0
    height = y1 - y0
    return {
        "bbox": [x0, y0, width, height],
        "area": mark.region.area if mark.rings or mark.pixels else width * height,
        "segmentation": _segmentation(mark, size, polygons),
        "iscrowd": 0,
    }


def _as_imported(mark: Mark) -> Entry:
    """The entry that a mark came with, if any, with a bare outline put into a list."""
    segmentation = mark.raw.get("segmentation") or []
    if segmentation and isinstance(segmentation, list) and not isinstance(segmentation[0], list):
        segmentation = [segmentation]
    return mark.raw | {"segmentation": segmentation}


def _are_numbers(values: Any) -> bool:
    return isinstance(values, list) and all(isinstance(value, int | float) for value in values)


def _is_strict(entry: Entry, mark: Mark, size: Size | None) -> bool:
    """Whether CVAT takes an imported shape as it came."""
    if not (entry.get("bbox") and _are_numbers(entry["bbox"])):
        return False
    segmentation = entry["segmentation"]
    if not isinstance(segmentation, dict):
        return all(_are_numbers(part) and len(part) >= 2 * geometry.FEWEST_CORNERS for part in segmentation)
    if mark.pixels is None:
        return False
    if size is None:
        return True
    width, height = size
    return bool(segmentation["size"] == [height, width])


def _mend_types(entry: Entry) -> None:
    """A value of another type than CVAT expects is kept under a key of its own."""
    for key, expected in (("attributes", dict), ("score", int | float)):
        if key in entry and not isinstance(entry[key], expected):
            entry[f"imported_{key}"] = entry.pop(key)
    if not isinstance(entry["iscrowd"], int):
        entry["iscrowd"] = int(plain_id(entry["iscrowd"]) == "1")


def _annotation(mark: Mark, size: Size | None, polygons: bool) -> Entry:
    """All but its ids."""
    entry = _as_imported(mark)
    needs_tracing = polygons and mark.pixels is not None
    if not _is_strict(entry, mark, size) or needs_tracing:
        mark = mark.reshaped(mark.pixels or mark.rings or (corners(mark.bounds),))
        entry = mark.raw | _shape(mark, size, polygons)
    entry = {"iscrowd": 0, "area": mark.box.area} | entry
    _mend_types(entry)
    attributes = attributes_of(mark)
    if attributes:
        entry["attributes"] = attributes
    elif entry.get("attributes"):  # All that it had is out of date.
        entry["attributes"] = {}
    if mark.origin is Origin.PREDICTED:
        entry["score"] = round(mark.score or 0, SCORE_DECIMALS)
    return entry


def _is_ours(value: Any, *keys: str) -> bool:
    """Whether an imported value is absent, or like one that we write. Another program's is never replaced."""
    entries = value if isinstance(value, list) else [value]
    return value is None or all(isinstance(entry, dict) and set(entry) == set(keys) for entry in entries)


def _whereabouts(cited: Cited | None) -> Entry:
    if cited is None:
        return {}
    entry: Entry = {OURS: {"number": cited.number, "citation": cited.citation.where}}
    if _is_ours(cited.mark.raw.get("place"), "system", "bar"):
        entry["place"] = place_entry(cited.citation.place)
    return entry


def _categories(truth: GroundTruth) -> dict[str, Entry]:
    """By name: the imported categories, and then any other that a mark has."""
    categories = {category["name"]: category for category in truth.categories}
    needed = [mark.category for page in truth.pages for mark in page.marks]
    if not categories:
        needed.append(HANDWRITING)
    for name in dict.fromkeys(needed):
        categories.setdefault(name, {"name": name, "supercategory": "annotation"})
    ids = whole_ids((category.get("id") for category in categories.values()), first=1)
    return {name: category | {"id": next(ids)} for name, category in categories.items()}


def _image(page: LabelledPage, image_id: int) -> Entry:
    image = page.raw | {"id": image_id, "file_name": page.file_name}
    if page.size:
        image["width"], image["height"] = page.size
    if page.numbered and page.numbered.layout and _is_ours(image.get("systems"), "bbox", "bars"):
        image["systems"] = systems_entry(page.numbered.systems)
    if page.review:
        image[OURS] = page.review
    return image


def coco_document(truth: GroundTruth, provenance: dict[str, Any], polygons: bool = False) -> dict[str, Any]:
    """With `polygons`, masks are written as their outlines instead of as RLE."""
    categories = _categories(truth)
    image_ids = whole_ids((page.raw.get("id") for page in truth.pages), first=0)
    mark_ids = whole_ids((mark.raw.get("id") for page in truth.pages for mark in page.marks), first=0)
    images = []
    annotations = []
    for page, image_id in zip(truth.pages, image_ids, strict=True):
        images.append(_image(page, image_id))
        for mark, cited in page.each_mark():
            ids = {"id": next(mark_ids), "image_id": image_id, "category_id": categories[mark.category]["id"]}
            entry = _annotation(mark, page.size, polygons) | _whereabouts(cited) | ids
            if mark.credit:
                entry[OURS] = dict_at(entry, OURS) | mark.credit.facts
            annotations.append(entry)
    return {
        "info": {},
        **truth.rest,
        OURS: with_unmarked(provenance, truth.unmarked),
        "images": images,
        "annotations": annotations,
        "categories": list(categories.values()),
    }
