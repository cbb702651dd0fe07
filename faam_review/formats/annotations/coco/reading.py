"""Read COCO leniently: an entry that cannot be used is skipped and named."""

from typing import Any

from faam_review.core.errors import ReviewError
from faam_review.core.marks import CLEAN, Mark
from faam_review.core.outlines import Bounds, Ring, bounds_of, corners, is_box
from faam_review.core.pixels import Pixels
from faam_review.formats.annotations import geometry
from faam_review.formats.annotations.entries import (
    BAD_ENTRY,
    OURS,
    UNNAMED,
    Entry,
    as_text,
    dict_at,
    plain_id,
    stated_size,
    why,
    with_attributes,
)
from faam_review.formats.annotations.ground_truth import GroundTruth, LabelledPage
from faam_review.formats.annotations.unmarked import add_unmarked


def _without(entry: Entry, *keys: str) -> Entry:
    return {key: value for key, value in entry.items() if key not in keys}


def _is_outline(part: Any) -> bool:
    """Enough coordinates in a row, or a list of points."""
    if len(part) >= 2 * geometry.FEWEST_CORNERS:
        return True
    return bool(part) and isinstance(part[0], list)


def _segmentation(raw: Entry) -> tuple[Pixels | None, tuple[Ring, ...]]:
    """An annotation's mask or its outlines. It may have neither."""
    segmentation = raw.get("segmentation") or []
    if isinstance(segmentation, dict):
        return geometry.from_rle(segmentation) or None, ()
    is_bare_outline = segmentation and not isinstance(segmentation[0], list)
    parts = [segmentation] if is_bare_outline else segmentation
    rings = [geometry.polygon(part) for part in parts if _is_outline(part)]
    return None, tuple(filter(geometry.has_area, rings))


def _bbox(raw: Entry) -> Bounds:
    x, y, width, height = geometry.numbers(raw["bbox"]).tolist()
    diagonal = ((x, y), (x + width, y + height))
    return bounds_of((diagonal,))


def _score(raw: Entry) -> float | None:
    score = raw.get("score")
    return float(score) if isinstance(score, int | float) else None


def _mark(raw: Entry, category: str) -> Mark:
    attributes = dict_at(raw, "attributes")
    pixels, rings = _segmentation(raw)
    bounds: Bounds
    if not (pixels or rings):
        is_tag = category == CLEAN and not raw.get("bbox")
        bounds = (0, 0, 0, 0) if is_tag else _bbox(raw)
    elif raw.get("bbox") and geometry.has_area(corners(_bbox(raw))):
        bounds = _bbox(raw)
    else:  # An empty box gives way to the segmentation, in an export too.
        bounds = pixels.box if pixels else bounds_of(rings)
        raw = _without(raw, "bbox")

    degrees = float(attributes.get("rotation") or 0)
    if degrees:
        if not rings or is_box(rings):
            rings = (geometry.polygon(corners(bounds, degrees)),)
        bounds = bounds_of(rings)
    if is_box(rings):
        rings = ()
    mark = Mark(bounds, rings, pixels, category, score=_score(raw), raw=raw)
    return with_attributes(mark, attributes)


def _page(image: Entry) -> LabelledPage:
    size = stated_size(image.get("width"), image.get("height"))
    review = dict(image.get(OURS, {}))
    return LabelledPage(
        as_text(image["file_name"]),
        size,
        raw=_without(image, OURS),
        review=review,
        subset=as_text(image.get("subset")),
    )


def _usable_categories(listed: list[Any]) -> list[Entry]:
    usable = []
    for category in listed:
        if isinstance(category, dict) and "id" in category and isinstance(category.get("name"), str):
            name = category["name"].strip("\0 \t") or UNNAMED
            usable.append(category | {"name": name})
    return usable


def _category_of(annotation: Entry, names: dict[str, str]) -> str:
    category_id = plain_id(annotation.get("category_id"))
    if category_id in names:
        return names[category_id]
    return UNNAMED if category_id == plain_id(None) else f"category {category_id}"


def _list_at(document: Entry, key: str, name: object) -> list[Any]:
    entries = document.get(key) or []
    if "images" not in document or not isinstance(entries, list):
        raise ReviewError(f"{name} is not a COCO file: it needs the lists 'images' and 'annotations'.")
    return entries


def read_coco(document: Entry, name: object) -> GroundTruth:
    """`name` is what messages call the file."""
    images = _list_at(document, "images", name)
    annotations = _list_at(document, "annotations", name)
    categories = _usable_categories(_list_at(document, "categories", name))
    problems = []

    pages: dict[str, LabelledPage] = {}
    for number, image in enumerate(images, 1):
        try:
            image_id = plain_id(image["id"])
            if image_id in pages:
                raise ValueError(f"another image has the id {image['id']}")
            pages[image_id] = _page(image)
        except BAD_ENTRY as error:
            problems.append(f"{name}: image {number} in the list was skipped: {why(error)}.")

    category_names = {plain_id(category["id"]): category["name"] for category in categories}
    for number, annotation in enumerate(annotations, 1):
        try:
            image_id = plain_id(annotation["image_id"])
            if image_id not in pages:
                raise ValueError(f"no image has the id {annotation['image_id']}")
            pages[image_id].marks.append(_mark(annotation, _category_of(annotation, category_names)))
        except BAD_ENTRY as error:
            problems.append(f"{name}: annotation {number} in the list was skipped: {why(error)}.")

    rest = _without(document, "images", "annotations", "categories", OURS)
    truth = GroundTruth(list(pages.values()), categories, rest, problems)
    add_unmarked(truth, document.get(OURS), name)
    return truth
