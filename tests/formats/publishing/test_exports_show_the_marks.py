"""Every export, from a project that has been worked on."""

import csv
import json
import re

import numpy as np
import pypdfium2
import pytest
from lxml import etree
from PIL import Image, ImageOps
from PIL.PdfParser import PdfParser
from pycocotools.coco import COCO

from faam_review.core.errors import ReviewError
from faam_review.core.labels import Label
from faam_review.core.marks import DETAILS, Origin
from faam_review.core.pages import Status
from faam_review.core.pixels import Pixels
from faam_review.formats.publishing.pdf import PdfPage, Picture, Rectangle, write_pages
from faam_review.project.jobs.exporting.formats import FORMATS, Options, export
from faam_review.project.jobs.importing.bringing_in import bring_in
from faam_review.project.review import labelling, mark_edits
from faam_review.project.review.page_review import Review
from faam_review.project.store.project import Project
from faam_review.shipped import VERSION
from tests.support.pieces import largest_prediction, loose_print

WORDS = {"kind": "=1+1", "hand": "Fauré & <Ysaÿe>", "transcription": 'più "f",\nsubito', "note": "@note\n\nand more"}


@pytest.fixture
def mark(project):
    """The one confirmed mark of the last page, which is done."""
    page = project.pages()[3]
    review = Review.of(project, page)
    labelling.accept(review, [largest_prediction(review)])
    labelling.label_pixels(review.refreshed(), loose_print(review), Label.STAIN)
    mark_edits.describe(project, [project.marks(page)[0].id], WORDS)
    labelling.set_status(project, [page], Status.DONE)
    return project.marks(page)[0]


def finished(project, name, tmp_path, **options):
    """Export only the finished pages, and return where to."""
    out = tmp_path / "out" / f"export{FORMATS[name].suffix}"
    export(project, name, out, Options(True, **options))
    return out


def spans(path_data, box):
    """Whether an SVG path reaches just to the sides of a box."""
    points = np.array(re.findall(r"([\d.]+),([\d.]+)", path_data), float)
    return [*points.min(axis=0), *points.max(axis=0)] == pytest.approx(box)


def facts_of(mark):
    details = [getattr(mark, detail) for detail in DETAILS]
    return mark.bounds, mark.rings, mark.pixels, mark.origin, mark.category, details


def state(project):
    marks = [sorted(map(facts_of, project.marks(page)), key=lambda facts: facts[0]) for page in project.pages()]
    pages = [(page.status, page.boxed, project.truth(page).corrections) for page in project.pages()]
    return marks, pages


def picture_on(pdf_page):
    image = next(pdf_page.get_objects())
    return np.asarray(image.get_bitmap().to_pil().convert("RGB"))


@pytest.mark.parametrize("name", ["coco", "cvat"])
def test_an_export_comes_back_without_loss(project, mark, volume, tmp_path, name):
    mark_edits.draw(project, project.pages()[0], (((5.5, 5), (80, 9), (40, 70)),))
    out = tmp_path / f"out{FORMATS[name].suffix}"
    export(project, name, out)
    with Project.open_or_create(tmp_path / "again") as again:
        assert not bring_in(again, [volume], [out]).problems
        assert state(again) == state(project)


def test_predictions_never_pass_as_truth(project, volume, tmp_path):
    export(project, "coco", tmp_path / "a.json")
    export(project, "coco", tmp_path / "b.json", Options(predictions=True))
    plain = json.loads((tmp_path / "a.json").read_text())["annotations"]
    full = json.loads((tmp_path / "b.json").read_text())["annotations"]
    origins = [annotation.get("attributes", {}).get("origin") for annotation in full]
    assert len(full) > len(plain)
    assert origins.count(Origin.PREDICTED) == len(full) - len(plain)
    assert bring_in(project, [], [tmp_path / "b.json"]).marks == 0


def test_a_suggested_kind_is_exported_only_on_a_flagged_prediction(project, tmp_path):
    review = Review.of(project, project.pages()[3])
    labelling.accept(review, [largest_prediction(review)])
    boxes = [mark for page in project.pages()[:3] for mark in project.written_marks(page)]
    mark_edits.describe(project, [mark.id for mark in boxes], {"kind": "Zeichen"})

    export(project, "csv", tmp_path / "marks.csv", Options(predictions=True))

    rows = csv.DictReader((tmp_path / "marks.csv").read_text("utf-8-sig").splitlines())
    kinds = {(row["origin"], row["kind"]) for row in rows if row["page"].startswith("simulated-4")}
    assert {kind for origin, kind in kinds if origin == Origin.CONFIRMED} == {""}
    assert (Origin.PREDICTED, "Zeichen") in kinds


@pytest.mark.parametrize("polygons", [False, True])
def test_coco_has_the_mask_and_a_tight_box(project, mark, tmp_path, polygons):
    coco = COCO(finished(project, "coco", tmp_path, polygons=polygons))
    (annotation,) = coco.anns.values()
    mask = Pixels.of_mask(coco.annToMask(annotation))
    assert annotation["bbox"] == [*mark.box[:2], mark.box.width, mark.box.height]
    if polygons:
        assert (mask & mark.pixels).area > 0.98 * mark.pixels.area
    else:
        assert mask == mark.pixels


def test_masks_have_three_classes_and_stains_are_paper(project, mark, tmp_path):
    out = finished(project, "masks", tmp_path)
    classes = np.asarray(Image.open(out / "simulated-4.png"))
    assert Pixels.of_mask(classes == 2) == mark.pixels
    assert np.mean(classes == 1) > 0.02
    _, _, stain = project.corrections(project.pages()[3])[0]
    assert not classes[stain.points()].any()
    assert json.loads((out / "masks.json").read_text())["masks"][0]["marks"][0]["origin"] == "confirmed"


def test_no_cell_becomes_a_formula_and_crops_are_listed(project, mark, tmp_path):
    for file in (finished(project, "csv", tmp_path), finished(project, "crops", tmp_path) / "crops.csv"):
        assert file.read_bytes().startswith(b"\xef\xbb\xbf")
        with file.open(encoding="utf-8-sig", newline="") as lines:
            (row,) = csv.DictReader(lines)
        assert {name: row[name] for name in WORDS} == WORDS | {"kind": "'=1+1", "note": f"'{WORDS['note']}"}
        assert (row["origin"], row["program_version"]) == ("confirmed", VERSION)
    assert Image.open(file.parent / row["file"]).width >= mark.box.width


def test_svg_has_the_outline(project, mark, tmp_path):
    path = etree.parse(finished(project, "svg", tmp_path) / "simulated-4.svg").find("{*}path")
    assert spans(path.get("d"), mark.box)
    assert path.get("data-hand") == WORDS["hand"]
    assert path.get("data-note") == WORDS["note"]


def test_mei_links_lead_to_the_mark(project, mark, tmp_path):
    tree = etree.parse(finished(project, "mei", tmp_path))
    note = tree.find(".//{*}annot")
    (zone,) = tree.xpath("//*[@xml:id=$name]", name=note.get("facs")[1:])
    (outline,) = tree.xpath("//*[@id=$name]", name=zone.find("{*}graphic").get("target")[1:])
    assert tuple(int(zone.get(corner)) for corner in ("ulx", "uly", "lrx", "lry")) == mark.box
    assert spans(outline.get("d"), mark.box)
    assert {p.get("type"): p.text for p in note} == WORDS


def test_a_pdf_has_a_true_table_of_its_objects_and_keeps_any_title(tmp_path):
    picture = Picture.jpeg(np.full((40, 20, 3), 200, np.uint8))
    pages = [PdfPage(*size, picture, Rectangle(0, 0, *size), "p. 1") for size in ((432, 864), (864, 432))]
    with (tmp_path / "a.pdf").open("wb") as file:
        write_pages(file, pages, {"Title": "Fauré (op. 1\\2"})
    with PdfParser(str(tmp_path / "a.pdf")) as strict:  # Unlike PDFium, it mends nothing.
        assert [strict.read_indirect(page)[b"MediaBox"][2:] for page in strict.pages] == [[432, 864], [864, 432]]
    assert pypdfium2.PdfDocument(tmp_path / "a.pdf").get_metadata_value("Title") == "Fauré (op. 1\\2"


def test_the_pdf_highlights_or_lifts_the_handwriting(project, mark, tmp_path):
    def under_the_mark(lifted):
        """The colour there, and that of the paper."""
        out = tmp_path / f"{lifted}.pdf"
        export(project, "pdf", out, Options(lifted=lifted))
        document = pypdfium2.PdfDocument(out)
        assert len(document) == 4
        assert VERSION in document.get_metadata_value("Keywords")
        image = picture_on(document[3])
        return np.median(image[mark.pixels.points()], axis=0), np.median(image, axis=(0, 1))

    (red, green, _), _ = under_the_mark(lifted=False)
    lifted, paper = under_the_mark(lifted=True)
    assert green > red + 30
    assert np.abs(lifted - paper).max() < 20


def test_lifting_leaves_the_dark_paper_of_a_negative(project, mark, volume, tmp_path):
    negative = ImageOps.invert(Image.open(volume / "simulated-4.jpg"))
    negative.save(tmp_path / "film.png")
    bring_in(project, [tmp_path / "film.png"], [])
    page = next(page for page in project.pages() if page.name == "film.png")
    mark_edits.draw(project, page, mark.box.grown(3))
    labelling.set_status(project, project.pages(), Status.NEW)
    labelling.set_status(project, [page], Status.DONE)
    document = pypdfium2.PdfDocument(finished(project, "pdf", tmp_path, lifted=True))
    image = picture_on(document[0])
    paper = np.median(negative, axis=(0, 1))
    assert np.abs(np.median(image, axis=(0, 1)) - paper).max() < 5
    assert np.abs(np.median(image[mark.pixels.points()], axis=0) - paper).max() < 20


def test_scans_and_imported_files_are_never_overwritten(project, volume, tmp_path):
    bring_in(project, [], [volume / "truth.json"])
    for name, out in (("coco", volume / "truth.json"), ("pdf", volume / "simulated-1.jpg"), ("masks", volume)):
        with pytest.raises(ReviewError, match="overwrit"):
            export(project, name, out)
