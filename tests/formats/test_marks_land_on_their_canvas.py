"""IIIF: marks go on the right canvas of an archive's manifest, and a new manifest shows in a browser."""

import json
import re
import zipfile
from urllib.parse import unquote

import jsonschema
import numpy as np
import pytest
from PIL import Image
from PySide6.QtWidgets import QFileDialog

from faam_review.core.errors import ReviewError
from faam_review.formats.scans import read_scan
from faam_review.project.jobs.exporting.formats import Options, export
from faam_review.project.jobs.importing.bringing_in import bring_in
from faam_review.project.review import mark_edits
from faam_review.project.store.project import Project
from tests.support.data import DATA

SITE = "https://example.org"
WIDTH, HEIGHT = 200, 300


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
    body = {"id": f"{SITE}/{image or f'iiif/2/x{number}y/full/max/0/default.jpg'}", "type": "Image"}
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


@pytest.fixture
def archive(tmp_path):
    with Project.open_or_create(tmp_path / "project") as project:
        yield Archive(project, tmp_path)


@pytest.mark.parametrize(
    "canvases",
    [
        [canvas(at, label=label) for at, label in enumerate(["cover", "1", "2"])],
        [canvas(at, label=label) for at, label in enumerate(["1.5", "3", "1"])],
        [canvas(at, f"book/{at}/full/3/0/default.jpg") for at in range(3)],
        [canvas(at, f"book/page/{at}/large.jpg?width=3") for at in range(3)],
    ],
    ids=["printed numbers", "odd numbers", "image requests", "page numbers in addresses"],
)
def test_bare_numbers_are_no_names_and_the_use_of_order_is_told(archive, canvases):
    archive.add("1.jpg", "2.jpg", "3.jpg")
    assert archive.onto(manifest_of(canvases)) == ["1.jpg", "2.jpg", "3.jpg"]
    assert "order" in archive.run.notes[0]
    with pytest.raises(ReviewError, match="4 canvases for 3 scans"):
        archive.onto(manifest_of([*canvases, canvas(9)]))


@pytest.mark.parametrize(
    "address",
    [
        "images/{}.tif",
        "iiif/2/book%2F{}.jp2/full/max/0/default.jpg",
        "iiif/{}/full/600,/0/native.jpg",
        "iipsrv.fcgi?IIIF=/data/{}.tif/full/full/0/default.jpg",
    ],
)
def test_file_names_outweigh_labels_and_order(archive, address):
    archive.add("0001.jpg", "0002.jpg")
    canvases = [canvas(0, address.format("0002"), "0001"), canvas(1, address.format("0001"), "0002")]
    assert archive.onto(manifest_of(canvases)) == ["0002.jpg", "0001.jpg"]
    assert not archive.run.notes


def test_a_label_names_a_page_and_the_others_are_told(archive):
    archive.add("12r.jpg", "12v.jpg")
    canvases = [canvas(at, label=label) for at, label in enumerate(["11r", "11v", "12R"])]
    assert archive.onto(manifest_of(canvases)) == ["", "", "12r.jpg"]
    assert [problem.split()[0] for problem in archive.run.problems] == ["12v.jpg"]
    assert len(archive.run.pages) == 1


def test_files_that_are_counted_from_another_leaf_are_not_guessed(archive):
    archive.add("1.jpg", "2.jpg", "3.jpg")
    with pytest.raises(ReviewError, match="numbers its images in another way"):
        archive.onto(manifest_of([canvas(at, f"pages/{at}.jpg") for at in range(3)]))


def test_two_volumes_never_get_each_others_canvases(archive):
    archive.add("alto/0001.jpg", "alto/0002.jpg", "alto/0003.jpg", "bass/0001.jpg", "bass/0002.jpg")
    bass = ["bass/0001.jpg", "bass/0002.jpg", ""]
    assert archive.onto(manifest_of([canvas(at, f"bass/000{at}.jp2") for at in (1, 2, 3)])) == bass
    nameless = [canvas(at, f"files/000{at}.jp2") for at in (1, 2, 3)]
    assert archive.onto(manifest_of(nameless, title="Bass")) == bass
    assert archive.onto(manifest_of([canvas(1), canvas(2)], title="Bass")) == bass[:2]
    with pytest.raises(ReviewError, match="at least as well"):
        archive.onto(manifest_of(nameless))


def test_order_does_not_settle_what_names_speak_against(archive):
    archive.add("alto/0001.jpg", "bass/0001.jpg")
    with pytest.raises(ReviewError, match="at least as well"):
        archive.onto(manifest_of([canvas(1, "0001.jpg"), canvas(2, "0002.jpg")]))


def test_marks_are_scaled_and_never_stretched(archive):
    archive.add("a.jpg", "b.jpg")
    canvases = [canvas(0, "a.jpg", size=(401, 600)), canvas(1, "b.jpg", size=(400, 630))]
    assert archive.onto(manifest_of(canvases)) == ["a.jpg", ""]
    assert archive.extent() == [40, 60, 140, 140]
    assert "other proportions" in archive.run.problems[0]


@pytest.mark.parametrize("right", ["#xywh=500,100,400,600", "#xywh=percent:50,12.5,40,75"])
def test_marks_follow_an_image_to_its_part_of_the_canvas(archive, right):
    archive.add("a.jpg", "b.jpg")
    verso, recto = ({"id": f"{SITE}/{name}.jpg", "type": "Image"} for name in "ba")
    opening = canvas(0, size=(1000, 800), paintings=[(verso, "#xywh=0,0,400,600"), (recto, right)])
    assert archive.onto(manifest_of([opening])) == ["a.jpg b.jpg"]
    assert archive.extent() == [540, 160, 140, 140]


@pytest.mark.parametrize("view", [{"rotation": "180"}, {"region": "10,15,100,150"}])
def test_an_image_that_is_turned_or_cut_gets_no_marks(archive, view):
    archive.add("a.jpg")
    source = {"id": f"{SITE}/a.jpg", "type": "Image"}
    body = {"type": "SpecificResource", "source": source, "selector": {"type": "ImageApiSelector"} | view}
    with pytest.raises(ReviewError, match=r"turned|only a part"):
        archive.onto(manifest_of([canvas(0, paintings=[(body, "")])]))


def test_a_second_export_replaces_only_our_annotations_and_outlines_are_not_filled(archive):
    archive.add("a.jpg")
    theirs = {"id": f"{SITE}/comments", "type": "AnnotationPage"}
    archive.onto(manifest_of([canvas(0, "a.jpg") | {"annotations": [theirs]}]))
    assert archive.onto(archive.result) == ["a.jpg"]
    assert archive.result["items"][0]["annotations"][0] == theirs
    outline = marks_on(archive.result["items"][0])[0]["target"]["selector"][1]["value"]
    assert 'fill="none"' in outline
    assert 'stroke="#' in outline


def old_canvas(name):
    service = {"@id": f"{SITE}/iiif/{name}", "profile": ["http://iiif.io/api/image/2/level1.json", {"formats": []}]}
    image = {"@id": f"{SITE}/iiif/{name}/full/full/0/default.jpg", "@type": "dctypes:Image", "service": service}
    return {
        "@id": f"{SITE}/canvas/{name}",
        "@type": "sc:Canvas",
        "label": 1,
        "width": "400",
        "height": 600,
        "images": [{"@type": "oa:Annotation", "resource": image, "on": f"{SITE}/canvas/{name}"}],
        "otherContent": [f"{SITE}/list/{name}"],
    }


def test_a_manifest_of_version_2_keeps_its_images_rights_and_contents(archive):
    archive.add("a.jpg")
    old = {
        "@context": "http://iiif.io/api/presentation/2/context.json",
        "@id": f"{SITE}/manifest",
        "@type": "sc:Manifest",
        "label": [{"@value": "Sonate", "@language": "fr"}, "Sonata"],
        "metadata": [{"label": "Date", "value": 1890}, {"label": "Empty"}],
        "attribution": "The library",
        "license": ["https://creativecommons.org/licenses/by/4.0/", f"{SITE}/terms"],
        "logo": f"{SITE}/logo.png",
        "related": f"{SITE}/record",
        "seeAlso": {"@id": f"{SITE}/marc", "format": "text/xml"},
        "within": f"{SITE}/all",
        "sequences": [{"viewingHint": "paged", "canvases": [old_canvas("cover"), old_canvas("a")]}],
        "structures": [
            {"@id": f"{SITE}/r0", "label": "Contents", "viewingHint": "top"},
            {"@id": f"{SITE}/r1", "label": "Allegro", "within": f"{SITE}/r0", "canvases": [f"{SITE}/canvas/a"]},
        ],
    }
    assert archive.onto(old) == ["", "a.jpg"]
    assert archive.extent(1) == [40, 60, 140, 140]
    new = archive.result
    (service,) = new["items"][1]["items"][0]["items"][0]["body"]["service"]
    assert (service["@id"], service["@type"]) == (f"{SITE}/iiif/a", "ImageService2")
    assert new["label"] == {"fr": ["Sonate"], "none": ["Sonata"]}
    assert new["requiredStatement"]["value"] == {"none": ["The library"]}
    assert new["rights"] == "http://creativecommons.org/licenses/by/4.0/"
    assert new["metadata"][-1]["value"] == {"none": [f"{SITE}/terms"]}
    assert new["behavior"] == ["paged"]
    assert new["structures"][0]["items"][0]["items"] == [{"id": f"{SITE}/canvas/a", "type": "Canvas"}]
    assert new["items"][1]["annotations"][0]["id"] == f"{SITE}/list/a"


@pytest.mark.parametrize(
    "document", [{"@type": "sc:Collection"}, {"@type": "sc:Manifest"}, {"type": "Manifest", "items": [3]}, {}]
)
def test_what_is_no_manifest_is_named(archive, document):
    archive.add("a.jpg")
    with pytest.raises(ReviewError, match=r"theirs\.json is"):
        archive.onto(document)


def test_scans_that_no_browser_shows_get_pictures_beside_the_manifest(archive):
    turned = Image.Exif()
    turned[0x0112] = 6
    paper().save(archive.scans / "turned.jpg", exif=turned)
    paper().save(archive.scans / "book.tif", save_all=True, append_images=[paper().rotate(180)])
    paper().save(archive.scans / "misnamed.jpg", "TIFF")
    with zipfile.ZipFile(archive.folder / "box.zip", "w") as box, box.open("inner.jpg", "w") as member:
        paper().save(member, "JPEG")
    bring_in(archive.project, [archive.folder / "box.zip"], [])
    archive.add("plain é.jpg", "print.pdf", "wavelet.jp2")
    archive.export(base_url=SITE)

    assert len(archive.result["items"]) == 8
    assert "out-pictures" in archive.run.notes[0]
    for page, shown in zip(archive.project.pages(), archive.result["items"], strict=True):
        body = shown["items"][0]["items"][0]["body"]
        address = unquote(body["id"].removeprefix(f"{SITE}/"))
        assert (address == page.name) == (page.name == "plain é.jpg")
        with Image.open((archive.scans if address == page.name else archive.folder / "site") / address) as picture:
            assert picture.get_format_mimetype() == body["format"] == "image/jpeg"
            assert picture.size == (shown["width"], shown["height"])
            assert np.abs(np.asarray(picture, float) - read_scan(page.scan)).mean() < 2


def test_its_own_pictures_do_not_stand_in_the_way_of_the_next_export(archive):
    paper().point(lambda level: level // 2).save(archive.scans / "grey.tif")
    archive.add()
    archive.export(base_url=SITE)
    archive.export(base_url=f"{SITE}/moved")
    assert archive.result["items"][0]["items"][0]["items"][0]["body"]["id"] == f"{SITE}/moved/out-pictures/grey.jpg"


def test_the_given_manifest_is_never_overwritten(archive):
    archive.add("a.jpg")
    archive.export(base_url=SITE)
    with pytest.raises(ReviewError, match="the given manifest"):
        archive.export(manifest=archive.folder / "site" / "out.json")


def test_the_window_tells_that_order_was_used(at_work, tmp_path, monkeypatch):
    pages = at_work.state.project.pages()
    canvases = [canvas(page.id, size=(page.width, page.height)) for page in pages]
    (tmp_path / "theirs.json").write_text(json.dumps(manifest_of(canvases)))
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(tmp_path / "theirs.json"), ""))
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "out.json"), ""))
    at_work.key("Ctrl+E")
    at_work.choose(at_work.dialog.format, "IIIF")
    at_work.press("Choose", at_work.dialog)
    at_work.answer("Export")
    at_work.settle()
    assert "order of the scans was used" in at_work.answer()
    first = marks_on(json.loads((tmp_path / "out.json").read_text())["items"][0])[0]
    box = at_work.state.project.marks(pages[0])[0].box
    assert first["target"].endswith(f"#xywh={box.x0},{box.y0},{box.width},{box.height}")
