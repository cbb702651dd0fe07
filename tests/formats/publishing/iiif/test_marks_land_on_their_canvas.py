"""Marks go on the right canvas of an archive's manifest, or on none."""

import json

import pytest
from PySide6.QtWidgets import QFileDialog

from faam_review.core.errors import ReviewError
from tests.formats.publishing.iiif.archive import SITE, canvas, manifest_of, marks_on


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


@pytest.mark.parametrize(
    "document", [{"@type": "sc:Collection"}, {"@type": "sc:Manifest"}, {"type": "Manifest", "items": [3]}, {}]
)
def test_what_is_no_manifest_is_named(archive, document):
    archive.add("a.jpg")
    with pytest.raises(ReviewError, match=r"theirs\.json is"):
        archive.onto(document)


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
    marks = marks_on(json.loads((tmp_path / "out.json").read_text())["items"][0])
    box = at_work.state.project.marks(pages[0])[0].box
    assert any(mark["target"].endswith(f"#xywh={box.x0},{box.y0},{box.width},{box.height}") for mark in marks)
    assert marks[0]["label"]["en"][0].startswith("1. p. 1")
