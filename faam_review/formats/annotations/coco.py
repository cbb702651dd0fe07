"""COCO, in the dialects of FAAM, CVAT, VIA, Label Studio, Roboflow and pycocotools."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count
from typing import Any

from faam_review.core.errors import ReviewError
from faam_review.core.marks import CLEAN, DETAILS, HANDWRITING, Mark, Origin
from faam_review.core.outlines import Bounds, Ring, bounds_of, corners, is_box
from faam_review.core.pixels import Pixels
from faam_review.formats.annotations import geometry
from faam_review.formats.annotations.ground_truth import GroundTruth, LabelledPage

OURS = "faam_review"
"""The key under which this program adds its own facts to a file or an image."""
UNNAMED = "unnamed"
BAD_ENTRY = (KeyError, IndexError, TypeError, ValueError, AttributeError, OverflowError)


def why(error: Exception) -> str:
    return f"it has no {error}" if isinstance(error, KeyError) else str(error)


def _key(identifier: Any) -> str:
    """1, 1.0 and "1" are one id."""
    return str(identifier).strip().removesuffix(".0")


def _text(value: Any) -> str:
    return "" if value is None else str(value)


def with_attributes(mark: Mark, attributes: dict[str, Any]) -> Mark:
    origin = Origin(attributes["origin"]) if attributes.get("origin") in list(Origin) else Origin.IMPORTED
    details: dict[str, Any] = {name: _text(attributes.get(name)) for name in DETAILS}
    return replace(mark, origin=origin, **details)


def _without(raw: dict[str, Any], *keys: str) -> dict[str, Any]:
    return {key: value for key, value in raw.items() if key not in keys}


def _segmentation(raw: dict[str, Any]) -> tuple[Pixels | None, tuple[Ring, ...]]:
    shape = raw.get("segmentation") or []
    if isinstance(shape, dict):
        return geometry.from_rle(shape) or None, ()
    parts = shape if not shape or isinstance(shape[0], list) else [shape]
    rings = (geometry.polygon(part) for part in parts if len(part) >= 6 or (part and isinstance(part[0], list)))
    return None, tuple(ring for ring in rings if geometry.has_area(ring))


def _bbox(raw: dict[str, Any]) -> Bounds:
    x, y, width, height = geometry.numbers(raw["bbox"]).tolist()
    return bounds_of((((x, y), (x + width, y + height)),))


def _mark(raw: dict[str, Any], category: str) -> Mark:
    attributes = raw["attributes"] if isinstance(raw.get("attributes"), dict) else {}
    pixels, rings = _segmentation(raw)
    if not (pixels or rings):
        bounds = (0, 0, 0, 0) if category == CLEAN and not raw.get("bbox") else _bbox(raw)
    elif not (raw.get("bbox") and geometry.has_area(corners(bounds := _bbox(raw)))):
        bounds = pixels.box if pixels else bounds_of(rings)
        raw = _without(raw, "bbox")
    if turn := float(attributes.get("rotation") or 0):
        rings = rings if rings and not is_box(rings) else (geometry.polygon(corners(bounds, turn)),)
        bounds = bounds_of(rings)
    score = float(raw["score"]) if isinstance(raw.get("score"), int | float) else None
    mark = Mark(bounds, () if is_box(rings) else rings, pixels, category, score=score, raw=raw)
    return with_attributes(mark, attributes)


def _page(image: dict[str, Any]) -> LabelledPage:
    size = stated_size(image.get("width"), image.get("height"))
    review = dict(image.get(OURS, {}))
    subset = _text(image.get("subset"))
    return LabelledPage(_text(image["file_name"]), size, [], _without(image, OURS), review, subset)


def stated_size(width: Any, height: Any) -> tuple[int, int] | None:
    try:
        size = [int(length) for length in geometry.numbers([width, height])]
    except BAD_ENTRY:
        return None
    return (size[0], size[1]) if len(size) == 2 and min(size) > 0 else None


def read_coco(document: dict[str, Any], name: object) -> GroundTruth:
    images, annotations, categories = lists = [document.get(k) or [] for k in ("images", "annotations", "categories")]
    if "images" not in document or not all(isinstance(entries, list) for entries in lists):
        raise ReviewError(f"{name} is not a COCO file: it needs the lists 'images' and 'annotations'.")
    rest = _without(document, "images", "annotations", "categories", OURS)
    categories = [c for c in categories if isinstance(c, dict) and "id" in c and isinstance(c.get("name"), str)]
    categories = [c | {"name": c["name"].strip("\0 \t") or UNNAMED} for c in categories]
    truth = GroundTruth([], categories, rest)
    names = {_key(category["id"]): category["name"] for category in categories}
    pages: dict[str, LabelledPage] = {}
    for place, image in enumerate(images, 1):
        try:
            if _key(image["id"]) in pages:
                raise ValueError(f"another image has the id {image['id']}")
            pages[_key(image["id"])] = _page(image)
        except BAD_ENTRY as error:
            truth.problems.append(f"{name}: image {place} in the list was skipped: {why(error)}.")
    for place, raw in enumerate(annotations, 1):
        try:
            if _key(raw["image_id"]) not in pages:
                raise ValueError(f"no image has the id {raw['image_id']}")
            category = _key(raw.get("category_id"))
            category = names.get(category, UNNAMED if category == "None" else f"category {category}")
            pages[_key(raw["image_id"])].marks.append(_mark(raw, _text(category)))
        except BAD_ENTRY as error:
            truth.problems.append(f"{name}: annotation {place} in the list was skipped: {why(error)}.")
    truth.pages = list(pages.values())
    return truth


def whole_ids(wishes: Iterable[Any], first: int) -> Iterator[int]:
    """Whole numbers from `first` on. Each entry keeps the id that it came with, unless an earlier one has it."""
    wanted = [int(k) if (k := _key(wish)).isdecimal() and len(k) < 16 else -1 for wish in wishes]
    fresh, used = count(max([0, *wanted]) + 1), set()
    for wish in wanted:
        given = wish if wish >= first and wish not in used else next(fresh)
        used.add(given)
        yield given


def attributes_of(mark: Mark) -> dict[str, Any]:
    """An imported mark gets no `origin`, so that it goes out as it came in."""
    found = dict(mark.raw["attributes"]) if isinstance(mark.raw.get("attributes"), dict) else {}
    found |= {name: getattr(mark, name) for name in DETAILS if getattr(mark, name) != _text(found.get(name))}
    return found | ({} if mark.origin is Origin.IMPORTED else {"origin": str(mark.origin)})


def _shape(mark: Mark, size: tuple[int, int] | None, polygons: bool) -> dict[str, Any]:
    x0, y0, x1, y1 = mark.bounds
    rings = mark.rings or (corners(mark.bounds),)
    if mark.pixels is not None and (polygons or size is None):
        rings = geometry.outlines(mark.pixels, holes=False)
    shape: Any = [[value for point in ring for value in point] for ring in rings]
    if mark.pixels is not None and size and not polygons:
        shape = geometry.to_rle(mark.pixels, *size)
    area = mark.region.area if mark.rings or mark.pixels else (x1 - x0) * (y1 - y0)
    return {"bbox": [x0, y0, x1 - x0, y1 - y0], "area": area, "segmentation": shape, "iscrowd": 0}


def _are_numbers(values: Any) -> bool:
    return isinstance(values, list) and all(isinstance(value, int | float) for value in values)


def _is_strict(entry: dict[str, Any], mark: Mark, size: tuple[int, int] | None) -> bool:
    """Whether CVAT takes an imported shape as it came. It refuses a whole file for one that is loosely written."""
    shape = entry["segmentation"]
    if not (entry.get("bbox") and _are_numbers(entry["bbox"])):
        return False
    if isinstance(shape, dict):
        return mark.pixels is not None and (size is None or shape["size"] == [size[1], size[0]])
    return all(_are_numbers(part) and len(part) >= 6 for part in shape)


def _annotation(mark: Mark, size: tuple[int, int] | None, polygons: bool) -> dict[str, Any]:
    entry = dict(mark.raw)
    shape = entry.get("segmentation") or []
    entry["segmentation"] = [shape] if isinstance(shape, list) and shape and not isinstance(shape[0], list) else shape
    if not _is_strict(entry, mark, size) or (polygons and mark.pixels is not None):
        mark = mark.reshaped(mark.pixels or mark.rings or (corners(mark.bounds),))
        entry = mark.raw | _shape(mark, size, polygons)
    entry = {"iscrowd": 0, "area": mark.box.area} | entry
    for key, kind in (("attributes", dict), ("score", int | float)):
        if key in entry and not isinstance(entry[key], kind):
            entry[f"imported_{key}"] = entry.pop(key)
    if not isinstance(entry["iscrowd"], int):
        entry["iscrowd"] = int(_key(entry["iscrowd"]) == "1")
    if attributes := attributes_of(mark):
        entry["attributes"] = attributes
    return entry | ({"score": round(mark.score or 0, 4)} if mark.origin is Origin.PREDICTED else {})


def coco_document(truth: GroundTruth, provenance: dict[str, Any], polygons: bool = False) -> dict[str, Any]:
    """With `polygons`, masks are written as their outlines instead of as RLE."""
    marks = [(index, mark) for index, page in enumerate(truth.pages) for mark in page.marks]
    categories = {category["name"]: category for category in truth.categories}
    for name in dict.fromkeys([*(mark.category for _, mark in marks), *([] if categories else [HANDWRITING])]):
        categories.setdefault(name, {"name": name, "supercategory": "annotation"})
    category_ids = dict(zip(categories, whole_ids((c.get("id") for c in categories.values()), 1), strict=True))
    image_ids = list(whole_ids((page.raw.get("id") for page in truth.pages), 0))
    images = [
        page.raw | {"id": image_id, "file_name": page.file_name}
        | (dict(zip(("width", "height"), page.size, strict=True)) if page.size else {})
        | ({OURS: page.review} if page.review else {})
        for page, image_id in zip(truth.pages, image_ids, strict=True)
    ]  # fmt: skip
    annotations = [
        _annotation(mark, truth.pages[index].size, polygons)
        | {"id": mark_id, "image_id": image_ids[index], "category_id": category_ids[mark.category]}
        for (index, mark), mark_id in zip(marks, whole_ids((mark.raw.get("id") for _, mark in marks), 0), strict=True)
    ]
    listed = [category | {"id": category_ids[name]} for name, category in categories.items()]
    return (
        {"info": {}}
        | truth.rest
        | {OURS: provenance, "images": images, "annotations": annotations, "categories": listed}
    )
