"""Scans and ground truth that tests build, and what a project has made of them."""

import json
import zipfile

from PIL import Image

SIZE = (200, 100)


def scan(path, size=SIZE, shade=255, **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    Image.new("L", size, shade).save(path, **options)
    return path


def coco_of(pages, size=SIZE, category="handwritten_annotation"):
    """`pages` has file names, each with a bbox, or with a number that stands for a box so far from the left."""
    width, height = size
    images = []
    annotations = []
    for number, (name, box) in enumerate(pages.items() if isinstance(pages, dict) else pages):
        bbox = box if isinstance(box, list) else [box, 10, 8, 8]
        images.append({"id": number, "file_name": name, "width": width, "height": height})
        annotations.append({"id": number, "image_id": number, "category_id": 1, "bbox": bbox})
    return {"images": images, "annotations": annotations, "categories": [{"id": 1, "name": category}]}


def written(path, content):
    """Text as it is, and anything else as JSON."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(content if isinstance(content, str) else json.dumps(content))
    return path


def coco(path, pages, size=SIZE):
    return written(path, coco_of(pages, size))


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content if isinstance(content, str | bytes) else json.dumps(content))
    return path


def lefts(project):
    """The left side of each mark, for every scan that has marks."""
    marks = {f"{page.volume}/{page.name}": project.marks(page) for page in project.pages()}
    return {name: sorted(mark.box.x0 for mark in some) for name, some in marks.items() if some}
