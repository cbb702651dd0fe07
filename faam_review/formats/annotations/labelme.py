"""labelme's JSON: one file a page."""

import base64
import io
from typing import Any

import numpy as np
from PIL import Image as Pillow

from faam_review.core.errors import ReviewError
from faam_review.core.marks import CLEAN, Mark, Origin
from faam_review.core.outlines import Ring, bounds_of, corners
from faam_review.core.pixels import Pixels
from faam_review.formats.annotations import geometry
from faam_review.formats.annotations.coco import BAD_ENTRY, OURS, UNNAMED, stated_size, why, with_attributes
from faam_review.formats.annotations.ground_truth import GroundTruth, LabelledPage
from faam_review.formats.scans import MOST_PIXELS

PAGE_KEYS = ("shapes", "imagePath", "imageData", "imageWidth", "imageHeight")
SHAPE_KEYS = ("label", "points", "shape_type", "mask", "description")
COCO_KEYS = {
    *("id", "file_name", "width", "height", "subset", "tags", OURS),
    *("image_id", "category_id", "bbox", "segmentation", "area", "iscrowd", "attributes"),
}


def _shape(shape: dict[str, Any]) -> Pixels | tuple[Ring, ...]:
    kind, points = shape.get("shape_type") or "polygon", geometry.polygon(shape["points"], 1)
    if kind == "rectangle":
        return (corners(bounds_of((points,))),)
    if kind == "circle":
        radius = float(np.hypot(*np.subtract(points[1], points[0])))
        return (geometry.ellipse(*points[0], radius, radius),)
    if kind == "mask":
        with Pillow.open(io.BytesIO(base64.b64decode(shape["mask"])), formats=["PNG"]) as image:
            if image.width * image.height > MOST_PIXELS:
                raise ValueError("its mask is larger than any page")
            pixels = Pixels.of_mask(np.asarray(image.convert("L")) > 0, int(points[0][0]), int(points[0][1]))
        if not pixels:
            raise ValueError("its mask is empty")
        return pixels
    return geometry.along(points) if kind in ("line", "linestrip", "point", "points") else (geometry.polygon(points),)


def _kept(entry: dict[str, Any], used: tuple[str, ...]) -> dict[str, Any]:
    """The other keys that hold something. One that COCO has a meaning for gets a prefix."""
    others = {key: value for key, value in entry.items() if key not in used and value not in (None, {}, [], "")}
    return {f"labelme_{key}" if key in COCO_KEYS else key: value for key, value in others.items()}


def read_labelme(document: dict[str, Any], name: object) -> GroundTruth:
    if not isinstance(document["shapes"], list) or not isinstance(document.get("imagePath"), str):
        raise ReviewError(f"{name} is not a labelme file: it needs 'shapes' and 'imagePath'.")
    size = stated_size(document.get("imageWidth"), document.get("imageHeight"))
    page = LabelledPage(document["imagePath"], size, raw=_kept(document, PAGE_KEYS))
    if isinstance(document.get("flags"), dict) and document["flags"].get(CLEAN) is True:
        page.add_tag(CLEAN)
    truth = GroundTruth([page])
    for place, shape in enumerate(document["shapes"], 1):
        try:
            category = str(shape.get("label") or UNNAMED)
            mark = Mark.of(_shape(shape), Origin.IMPORTED, category=category, raw=_kept(shape, SHAPE_KEYS))
            page.marks.append(with_attributes(mark, {"note": shape.get("description")}))
        except (*BAD_ENTRY, OSError, SyntaxError) as error:
            truth.problems.append(f"{name}: shape {place} was skipped: {why(error)}.")
    return truth
