"""Every export, from a project that has been worked on."""

import csv
import json
import re

import jsonschema
import numpy as np
import pypdfium2
import pytest
from lxml import etree
from PIL import Image
from pycocotools.coco import COCO

from faam_review.errors import ReviewError
from faam_review.formats.annotations import DETAILS, Origin
from faam_review.learning.labels import Label
from faam_review.project import labelling, mark_edits
from faam_review.project.exporting import FORMATS, Options, export
from faam_review.project.importing import bring_in
from faam_review.project.project import Project
from faam_review.project.records import Status
from faam_review.project.review import Review
from faam_review.shipped import VERSION
from faam_review.vision.pixels import Box, Pixels
from tests.data import DATA
from tests.pieces import largest_prediction, loose_print

WORDS = {"kind": "=1+1", "hand": "Fauré & <Ysaÿe>", "transcription": 'più "f",\nsubito', "note": "@note"}
BASE = "https://example.org/iiif/"


@pytest.fixture
def mark(project):
    """The one confirmed mark of the last page, which is done."""
    review = Review.of(project, page := project.pages()[3])
    labelling.accept(review, [largest_prediction(review)])
    labelling.label_pixels(review.refreshed(), loose_print(review), Label.STAIN)
    mark_edits.describe(project, [project.marks(page)[0].id], WORDS)
    labelling.set_status(project, [page], Status.DONE)
    return project.marks(page)[0]


def finished(project, name, tmp_path, **options):
    export(project, name, out := tmp_path / "out" / f"export{FORMATS[name].suffix}", Options(True, **options))
    return out


def inside(path_data, box):
    points = np.array(re.findall(r"([\d.]+),([\d.]+)", path_data), float)
    return [*points.min(axis=0), *points.max(axis=0)] == pytest.approx(box)


@pytest.mark.parametrize("name", ["coco", "cvat"])
def test_an_export_comes_back_without_loss(project, mark, volume, tmp_path, name):
    mark_edits.draw(project, project.pages()[0], (((5.5, 5), (80, 9), (40, 70)),))
    export(project, name, out := tmp_path / f"out{FORMATS[name].suffix}")

    def state(one):
        marks = [
            (m.bounds, m.rings, m.pixels, m.origin, m.category, [getattr(m, detail) for detail in DETAILS])
            for page in one.pages() for m in one.marks(page)
        ]  # fmt: skip
        return marks, [(page.status, page.boxed, one.truth(page).corrections) for page in one.pages()]

    with Project.open_or_create(tmp_path / "again") as again:
        assert not bring_in(again, [volume], [out]).problems
        assert state(again) == state(project)


def test_predictions_never_pass_as_truth(project, volume, tmp_path):
    export(project, "coco", tmp_path / "a.json")
    export(project, "coco", tmp_path / "b.json", Options(predictions=True))
    plain, full = (json.loads((tmp_path / name).read_text())["annotations"] for name in ("a.json", "b.json"))
    assert sum(a.get("attributes", {}).get("origin") == Origin.PREDICTED for a in full) == len(full) - len(plain) > 0
    assert bring_in(project, [], [tmp_path / "b.json"]).marks == 0


@pytest.mark.parametrize("polygons", [False, True])
def test_coco_has_the_mask_and_a_tight_box(project, mark, tmp_path, polygons):
    coco = COCO(finished(project, "coco", tmp_path, polygons=polygons))
    (annotation,) = coco.anns.values()
    mask = Pixels.of_mask(coco.annToMask(annotation))
    assert annotation["bbox"] == [*mark.box[:2], mark.box.width, mark.box.height]
    assert (mask & mark.pixels).area > 0.98 * mark.pixels.area if polygons else mask == mark.pixels


def test_masks_have_three_classes_and_stains_are_paper(project, mark, tmp_path):
    out = finished(project, "masks", tmp_path)
    classes = np.asarray(Image.open(out / "simulated-4.png"))
    assert Pixels.of_mask(classes == 2) == mark.pixels and np.mean(classes == 1) > 0.02
    assert not classes[project.corrections(project.pages()[3])[0][2].points()].any()
    assert json.loads((out / "masks.json").read_text())["masks"][0]["marks"][0]["origin"] == "confirmed"


def test_no_cell_becomes_a_formula_and_crops_are_listed(project, mark, tmp_path):
    for file in (finished(project, "csv", tmp_path), finished(project, "crops", tmp_path) / "crops.csv"):
        assert file.read_bytes().startswith(b"\xef\xbb\xbf")
        with file.open(encoding="utf-8-sig", newline="") as lines:
            (row,) = csv.DictReader(lines)
        assert {name: row[name] for name in WORDS} == WORDS | {"kind": "'=1+1", "note": "'@note"}
        assert (row["origin"], row["program_version"]) == ("confirmed", VERSION)
    assert Image.open(file.parent / row["file"]).width >= mark.box.width


def test_svg_has_the_outline(project, mark, tmp_path):
    path = etree.parse(finished(project, "svg", tmp_path) / "simulated-4.svg").find("{*}path")
    assert inside(path.get("d"), mark.box) and path.get("data-hand") == WORDS["hand"]


def test_mei_is_valid_and_its_links_lead_to_the_mark(project, mark, scores, tmp_path):
    export(project, "mei", tmp_path / "all.mei")
    tree = etree.parse(tmp_path / "all.mei")
    etree.RelaxNG(etree.parse(DATA / "schemas" / "mei-all-5.1.rng")).assertValid(tree)
    note = tree.findall(".//{*}annot")[-1]
    (zone,), (outline,) = (
        tree.xpath("//*[@xml:id=$i or @id=$i]", i=note.get(link)[1:]) for link in ("facs", "corresp")
    )
    assert Box(*(int(zone.get(k)) for k in ("ulx", "uly", "lrx", "lry"))) == mark.box and inside(
        outline.get("d"), mark.box
    )
    assert {p.get("type"): p.text for p in note} == WORDS


@pytest.mark.parametrize("named", [True, False])
def test_iiif_is_valid_and_follows_the_canvases_of_a_manifest(project, mark, scores, tmp_path, named):
    validator = jsonschema.Draft7Validator(json.loads((DATA / "schemas" / "iiif_3_0.json").read_text()))
    export(project, "iiif", theirs := tmp_path / "a.json", Options(base_url=BASE))
    validator.validate(manifest := json.loads(theirs.read_text()))
    box = project.marks(project.pages()[0])[0].box
    assert (
        manifest["items"][0]["annotations"][0]["items"][0]["target"]
        == f"{BASE}canvas/1#xywh={box.x0},{box.y0},{box.width},{box.height}"
    )
    for canvas in manifest["items"]:
        canvas |= {"width": 2 * canvas["width"], "height": 2 * canvas["height"]}
    theirs.write_text(json.dumps(manifest).replace("simulated-", "simulated-" if named else "leaf"))
    validator.validate(manifest := json.loads(finished(project, "iiif", tmp_path, manifest=theirs).read_text()))
    ((annotation,),) = (page["items"] for page in manifest["items"][3]["annotations"])
    assert inside(annotation["target"]["selector"][1]["value"], [2 * v for v in mark.box])


def test_the_pdf_highlights_or_lifts_the_handwriting(project, mark, tmp_path):
    def under_the_mark(lifted):
        export(project, "pdf", out := tmp_path / f"{lifted}.pdf", Options(lifted=lifted))
        document = pypdfium2.PdfDocument(out)
        assert len(document) == 4 and VERSION in document.get_metadata_value("Keywords")
        image = np.asarray(next(document[3].get_objects()).get_bitmap().to_pil().convert("RGB"))
        return np.median(image[mark.pixels.points()], axis=0), np.median(image, axis=(0, 1))

    (red, green, _), _ = under_the_mark(False)
    lifted, paper = under_the_mark(True)
    assert green > red + 30 and np.abs(lifted - paper).max() < 20


def test_scans_and_imported_files_are_never_overwritten(project, volume, tmp_path):
    bring_in(project, [], [volume / "truth.json"])
    for name, out in (("coco", volume / "truth.json"), ("pdf", volume / "simulated-1.jpg"), ("masks", volume)):
        with pytest.raises(ReviewError, match="overwrit"):
            export(project, name, out)
