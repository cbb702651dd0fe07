"""labelme's JSON: one file a page."""

import base64
import io

import numpy as np
from PIL import Image as Pillow

from faam_review.core.errors import ReviewError
from faam_review.core.marks import CLEAN, Mark, Origin
from faam_review.core.outlines import Ring, bounds_of, corners
from faam_review.core.pixels import Pixels
from faam_review.formats.annotations import geometry
from faam_review.formats.annotations.entries import (
    BAD_ENTRY,
    OURS,
    UNNAMED,
    Entry,
    dict_at,
    stated_size,
    why,
    with_attributes,
)
from faam_review.formats.annotations.ground_truth import GroundTruth, LabelledPage
from faam_review.formats.scans import MOST_PIXELS

PAGE_KEYS = ("shapes", "imagePath", "imageData", "imageWidth", "imageHeight")
SHAPE_KEYS = ("label", "points", "shape_type", "mask", "description")
COCO_IMAGE_KEYS = ("id", "file_name", "width", "height", "subset", "tags", OURS)
COCO_ANNOTATION_KEYS = ("image_id", "category_id", "bbox", "segmentation", "area", "iscrowd", "attributes")
COCO_KEYS = {*COCO_IMAGE_KEYS, *COCO_ANNOTATION_KEYS}


def _mask(encoded: str, corner: tuple[float, float]) -> Pixels:
    """From a PNG in Base64, whose top left pixel lies at `corner`."""
    left, top = map(int, corner)
    with Pillow.open(io.BytesIO(base64.b64decode(encoded)), formats=["PNG"]) as image:
        if image.width * image.height > MOST_PIXELS:
            raise ValueError("its mask is larger than any page")
        pixels = Pixels.of_mask(np.asarray(image.convert("L")) > 0, left, top)
    if not pixels:
        raise ValueError("its mask is empty")
    return pixels


def _shape(shape: Entry) -> Pixels | tuple[Ring, ...]:
    kind = shape.get("shape_type") or "polygon"
    points = geometry.polygon(shape["points"], fewest=1)
    if kind == "rectangle":
        return (corners(bounds_of((points,))),)
    if kind == "circle":
        centre = points[0]
        radius = float(np.hypot(*np.subtract(points[1], centre)))
        return (geometry.ellipse(*centre, radius, radius),)
    if kind == "mask":
        return _mask(shape["mask"], points[0])
    if kind in ("line", "linestrip", "point", "points"):
        return geometry.along(points)
    return (geometry.polygon(points),)


def _kept(entry: Entry, used: tuple[str, ...]) -> Entry:
    """The other keys that hold something. One that COCO has a meaning for gets a prefix."""
    kept = {}
    for key, value in entry.items():
        if key not in used and value not in (None, {}, [], ""):
            new_key = f"labelme_{key}" if key in COCO_KEYS else key
            kept[new_key] = value
    return kept


def _mark(shape: Entry) -> Mark:
    category = str(shape.get("label") or UNNAMED)
    mark = Mark.of(_shape(shape), Origin.IMPORTED, category=category, raw=_kept(shape, SHAPE_KEYS))
    return with_attributes(mark, {"note": shape.get("description")})


def read_labelme(document: Entry, name: object) -> GroundTruth:
    """`name` is what messages call the file."""
    if not isinstance(document["shapes"], list) or not isinstance(document.get("imagePath"), str):
        raise ReviewError(f"{name} is not a labelme file: it needs 'shapes' and 'imagePath'.")
    size = stated_size(document.get("imageWidth"), document.get("imageHeight"))
    page = LabelledPage(document["imagePath"], size, raw=_kept(document, PAGE_KEYS))
    if dict_at(document, "flags").get(CLEAN) is True:
        page.add_tag(CLEAN)
    truth = GroundTruth([page])
    for number, shape in enumerate(document["shapes"], 1):
        try:
            page.marks.append(_mark(shape))
        except (*BAD_ENTRY, OSError, SyntaxError) as error:
            truth.problems.append(f"{name}: shape {number} was skipped: {why(error)}.")
    return truth
