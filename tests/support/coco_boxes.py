"""The boxes of a COCO file, read without the importer, so that a fault in that cannot hide in a score."""

import json
from dataclasses import dataclass, field
from pathlib import Path

from faam_review.core.box import Box

HANDWRITING = "handwritten_annotation"
UNSURE = "unsure"


@dataclass
class PageBoxes:
    marks: list[Box] = field(default_factory=list)
    unsure: list[Box] = field(default_factory=list)
    """Regions that count neither for nor against a prediction."""
    kinds: list[str] = field(default_factory=list)
    """Of each of `marks`."""


def read_boxes(path: Path) -> dict[str, PageBoxes]:
    """By the stem of each page's file name."""
    coco = json.loads(path.read_text(encoding="utf-8"))
    categories = {category["id"]: category["name"] for category in coco["categories"]}
    pages = {image["id"]: PageBoxes() for image in coco["images"]}
    for annotation in coco["annotations"]:
        left, top, width, height = annotation["bbox"]
        box = Box(round(left), round(top), round(left + max(width, 1)), round(top + max(height, 1)))
        page = pages[annotation["image_id"]]
        category = categories[annotation["category_id"]]
        if category == HANDWRITING:
            page.marks.append(box)
            page.kinds.append(annotation.get("attributes", {}).get("kind", ""))
        elif category == UNSURE:
            page.unsure.append(box)
    return {Path(image["file_name"]).stem: pages[image["id"]] for image in coco["images"]}
