"""Small files of each annotation tool, about a.png."""

import json
from xml.etree import ElementTree

from faam_review.project.jobs.exporting.formats import export

BOX = '<box label="pencil" xtl="5" ytl="5" xbr="20" ybr="20"/>'


def cvat(*elements, image='id="7" name="a.png"'):
    return f'<annotations><image {image} width="200" height="100">{"".join(elements)}</image></annotations>'


def labelme(*shapes, **keys):
    return {"shapes": shapes, "imagePath": "a.png", "imageWidth": 200, "imageHeight": 100} | keys


def rectangle(label="handwritten_annotation", **keys):
    return {"label": label, "shape_type": "rectangle", "points": [[5, 5], [20, 20]]} | keys


def via(*shapes, **attributes):
    regions = [{"shape_attributes": shape, "region_attributes": attributes} for shape in shapes]
    return {"a.png99": {"filename": "a.png", "size": 99, "regions": regions, "file_attributes": {}}}


def exported(project, tmp_path, name="coco"):
    """Export to out.coco or out.cvat, and parse that."""
    export(project, name, tmp_path / f"out.{name}")
    text = (tmp_path / f"out.{name}").read_text()
    return json.loads(text) if name == "coco" else ElementTree.fromstring(text)
