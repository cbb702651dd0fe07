"""An archive's scans and manifests, and a project that exports onto them."""

import json
import re

import jsonschema
import numpy as np
import pytest
from PIL import Image

from faam_review.project.jobs.exporting.formats import Options, export
from faam_review.project.jobs.importing.bringing_in import bring_in
from faam_review.project.review import mark_edits
from tests.support.data import DATA

SITE = "https://example.org"
WIDTH = 200
HEIGHT = 300


def image_of(canvas):
    """The body of its first painting."""
    painting = canvas["items"][0]["items"][0]
    return painting["body"]


def check_schema(manifest):
    schema = DATA / "schemas" / "iiif_3_0.json"
    if schema.exists():
        jsonschema.Draft7Validator(json.loads(schema.read_text())).validate(manifest)


def paper():
    image = Image.new("RGB", (WIDTH, HEIGHT), "white")
    image.paste("black", (20, 30, 90, 100))
    return image


def canvas(number, image="", label="", size=(WIDTH, HEIGHT), paintings=None):
    """`paintings` are pairs of a body and a fragment."""
    address = f"{SITE}/canvas/{number}"
    image = image or f"iiif/2/x{number}y/full/max/0/default.jpg"
    body = {"id": f"{SITE}/{image}", "type": "Image"}
    items = [
        {"id": f"{address}/a{at}", "type": "Annotation", "motivation": "painting", "body": one, "target": address + on}
        for at, (one, on) in enumerate(paintings or [(body, "")])
    ]
    return {
        "id": address,
        "type": "Canvas",
        "label": {"none": [label]},
        "width": size[0],
        "height": size[1],
        "items": [{"id": f"{address}/page", "type": "AnnotationPage", "items": items}],
    }


def manifest_of(canvases, title="Sonata"):
    return {
        "@context": "http://iiif.io/api/presentation/3/context.json",
        "id": f"{SITE}/manifest",
        "type": "Manifest",
        "label": {"en": [title]},
        "items": canvases,
    }


def marks_on(canvas):
    return [mark for page in canvas.get("annotations", []) for mark in page.get("items", [])]


class Archive:
    """A project whose every page has one triangle, with the page's path as its note."""

    def __init__(self, project, folder):
        self.project = project
        self.folder = folder
        self.scans = folder / "scans"
        self.scans.mkdir()

    def add(self, *names):
        for name in names:
            (self.scans / name).parent.mkdir(parents=True, exist_ok=True)
            paper().save(self.scans / name)
        assert not bring_in(self.project, [self.scans], []).problems
        for page in self.project.pages():
            mark_edits.draw(self.project, page, (((20, 30), (90, 30), (20, 100)),))
            note = page.scan.path.as_posix().partition("/scans/")[2]
            mark_edits.describe(self.project, [self.project.marks(page)[0].id], {"note": note})

    def export(self, **options):
        self.run = export(self.project, "iiif", self.folder / "site" / "out.json", Options(**options))
        self.result = json.loads((self.folder / "site" / "out.json").read_text())
        check_schema(self.result)

    def onto(self, manifest):
        """The notes on each canvas."""
        (self.folder / "theirs.json").write_text(json.dumps(manifest))
        self.export(manifest=self.folder / "theirs.json")
        return [" ".join(mark["body"][0]["value"] for mark in marks_on(one)) for one in self.result["items"]]

    def extent(self, at=0):
        """The first mark's box, once it is known to be that of its outline."""
        box, outline = (one["value"] for one in marks_on(self.result["items"][at])[0]["target"]["selector"])
        points = np.array(re.findall(r"([\d.]+),([\d.]+)", outline), float)
        stated = [int(number) for number in box.removeprefix("xywh=").split(",")]
        assert [*points.min(axis=0), *np.ptp(points, axis=0)] == pytest.approx(stated, abs=1)
        return stated
