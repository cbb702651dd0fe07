"""Scans and ground truth for the tests of importing."""

import json

from tests.support.truth_files import scan

CATEGORIES = ("handwritten_annotation", "printed_annotation", "title_frame", "part_name", "clean_image")


def scans_of(tmp_path, name, *pages, **options):
    """A folder of blank scans."""
    for page in pages or ["0001.jpg"]:
        scan(tmp_path / "scans" / name / page, **options)
    return tmp_path / "scans" / name


def faam_coco(path, *pages, size=(200, 100), names=CATEGORIES, encoding="utf-8"):
    """Each page is a file name and then (category, bbox) pairs. Every file numbers from 0."""
    images = [{"id": at, "file_name": page[0], "width": size[0], "height": size[1]} for at, page in enumerate(pages)]
    boxes = [(at, *box) for at, page in enumerate(pages) for box in page[1:]]
    annotations = [
        {"id": at, "image_id": image, "category_id": category, "bbox": bbox, "iscrowd": False, "extra": [at]}
        for at, (image, category, bbox) in enumerate(boxes)
    ]
    categories = [{"id": at, "name": name} for at, name in enumerate(names, 1)]
    document = {"images": images, "annotations": annotations, "categories": categories}
    path.write_bytes(json.dumps(document, ensure_ascii=False).encode(encoding))
    return path
