"""Each tool's files give their marks and no others, and what is not read is named."""

import json
import math
import zipfile
from xml.etree import ElementTree

import pytest

import faam_review
from faam_review.core.box import Box
from faam_review.core.errors import ReviewError
from faam_review.core.pages import Status
from faam_review.formats.annotations import truth_files
from faam_review.formats.annotations.truth_files import read_truth
from faam_review.project.jobs.exporting.formats import export
from faam_review.project.jobs.importing import bringing_in
from faam_review.project.jobs.importing.bringing_in import bring_in
from faam_review.project.store.project import Project
from tests.support.truth_files import coco, coco_of, lefts, scan, written, zipped

BOX = '<box label="pencil" xtl="5" ytl="5" xbr="20" ybr="20"/>'


@pytest.fixture
def scans(tmp_path):
    return scan(tmp_path / "scans" / "a.png").parent


@pytest.fixture
def project(tmp_path, scans):
    with Project.open_or_create(tmp_path / "project") as project:
        bring_in(project, [scans], [])
        yield project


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
    export(project, name, tmp_path / f"out.{name}")
    text = (tmp_path / f"out.{name}").read_text()
    return json.loads(text) if name == "coco" else ElementTree.fromstring(text)


@pytest.mark.parametrize(
    "content",
    [
        *(coco_of({"a.png": box}) for box in ([0, 0, 0, 0], [9, 9, 0, 30], [0.2, 0.2, 0.5, 0.6])),
        *(coco_of({"a.png": box}) for box in ([200, 10, 9, 9], [-20, 10, 20, 9], [10, 300, 9, 9])),
        cvat('<tag label="checked"/>'),
        cvat('<polygon label="pencil" points="1,1;20,20;40,40"/>'),
        labelme(rectangle(points=[[5, 5], [5, 5]])),
        via({"name": "circle", "cx": 9, "cy": 9, "r": 0}),
        via({"name": "rect", "x": 900, "y": 9, "width": 9, "height": 9}),
    ],
    ids=range(11),
)
def test_what_marks_no_ink_is_no_mark_and_labels_no_page(project, tmp_path, content):
    summary = bring_in(project, [], [written(tmp_path / "truth", content)])
    assert not lefts(project) and not project.pages()[0].is_labelled
    assert not summary.problems and not summary.undecided
    assert summary.notes or "<tag" in content


@pytest.mark.parametrize(
    "shape",
    [
        {"bbox": [0, 0, 0, 0], "segmentation": [[5, 5, 20, 5, 20, 20]]},
        {"bbox": [5, 5, 15, 15], "segmentation": [[0] * 8]},
    ],
)
def test_an_empty_box_or_outline_gives_way_to_the_other(project, tmp_path, shape):
    document = coco_of({"a.png": 1})
    document["annotations"][0] |= shape
    bring_in(project, [], [written(tmp_path / "a.json", document)])
    assert exported(project, tmp_path)["annotations"][0]["bbox"] == [5, 5, 15, 15]


@pytest.mark.parametrize(
    "content",
    [
        cvat('<tag label="clean_image"/>'),
        coco_of({"a.png": [0, 0, 0, 0]}, category="clean_image"),
        labelme(flags={"clean_image": True}),
        {"a": {"filename": "a.png", "regions": [], "file_attributes": {"state": {"clean_image": True}}}},
    ],
    ids=["cvat", "coco", "labelme", "via"],
)
def test_a_clean_tag_says_that_the_page_has_no_handwriting(project, tmp_path, content):
    bring_in(project, [], [written(tmp_path / "truth", content)])
    assert [(page.status, page.marks) for page in project.pages()] == [(Status.CLEAN, 0)]
    assert [tag.get("label") for tag in exported(project, tmp_path, "cvat").iter("tag")] == ["clean_image"]


def test_tags_survive_both_exports_once(project, scans, tmp_path):
    truth = written(tmp_path / "a.xml", cvat(BOX, '<tag label="checked"><attribute name="by">Anna</attribute></tag>'))
    for _ in range(2):
        bring_in(project, [], [truth])
    assert exported(project, tmp_path)["images"][0]["tags"] == [{"label": "checked", "attributes": {"by": "Anna"}}]
    with Project.open_or_create(tmp_path / "again") as again:
        bring_in(again, [scans], [tmp_path / "out.coco"])
        assert exported(again, tmp_path, "cvat").findtext("image/tag[@label='checked']/attribute") == "Anna"


def test_labelmes_other_keys_reach_the_coco_export(project, tmp_path):
    shape = rectangle(group_id=0, flags={"erased": True}, id="x", description="faint")
    bring_in(project, [], [written(tmp_path / "a.json", labelme(shape, flags={"read": False}, reader="Anna"))])
    out = exported(project, tmp_path)
    assert out["images"][0].items() >= {"flags": {"read": False}, "reader": "Anna"}.items()
    kept = {"group_id": 0, "flags": {"erased": True}, "labelme_id": "x", "attributes": {"note": "faint"}}
    assert out["annotations"][0].items() >= kept.items()


def test_a_labelme_page_with_only_a_stamp_does_not_make_stamps_handwriting(project, tmp_path):
    written(tmp_path / "truth" / "a.json", labelme(rectangle()))
    written(tmp_path / "truth" / "b.json", labelme(rectangle("stamp"), imagePath="b.png"))
    assert not bring_in(project, [], [tmp_path / "truth"]).undecided


@pytest.mark.parametrize(
    ("shape", "xy", "box"),
    [
        ({"name": "rect", "x": 10, "y": 20, "width": 30, "height": 40}, [2, 10, 20, 30, 40], (10, 20, 40, 60)),
        ({"name": "circle", "cx": 50, "cy": 50, "r": 10}, [3, 50, 50, 10], (40, 40, 60, 60)),
        ({"name": "circle", "cx": 50, "cy": 50, "r": 10}, [9, 40, 50, 50, 60, 60, 50], (40, 40, 60, 60)),
        (
            {"name": "ellipse", "cx": 50, "cy": 50, "rx": 20, "ry": 5, "theta": math.pi / 2},
            [4, 50, 50, 5, 20],
            (45, 30, 55, 70),
        ),
        (
            {"name": "polygon", "all_points_x": [1, 9, 5], "all_points_y": [2, 2, 8]},
            [7, 1, 2, 9, 2, 5, 8],
            (1, 2, 9, 8),
        ),
        (
            {"name": "polyline", "all_points_x": [20, 60], "all_points_y": [30, 30]},
            [6, 20, 30, 60, 30],
            (14, 24, 67, 37),
        ),
        ({"name": "point", "cx": 20, "cy": 30}, [1, 20, 30], (14, 24, 27, 37)),
    ],
)
def test_every_version_of_via_gives_the_same_mark(tmp_path, shape, xy, box):
    version_1 = via(shape, label="pencil")
    version_1["a.png99"]["regions"] = {"0": version_1["a.png99"]["regions"][0]}
    declared = {"region": {"what": {"type": "dropdown", "options": {"1": "pencil"}}}}
    project_2 = {"_via_settings": {}, "_via_img_metadata": via(shape, what="1"), "_via_attributes": declared}
    project_3 = {
        "project": {"vid_list": ["1"]},
        "attribute": {"1": {"aname": "what", "type": 3, "options": {"0": "pencil"}}},
        "file": {"4": {"fid": "4", "fname": "a.png"}},
        "view": {"1": {"fid_list": [4]}},
        "metadata": {"1_x": {"vid": "1", "z": [], "xy": xy, "av": {"1": "0"}}},
    }
    for document in (version_1, via(shape, what={"pencil": True, "ink": False}), project_2, project_3):
        (page,) = read_truth(written(tmp_path / "via.json", document))[0].pages
        assert [(page.file_name, mark.category, mark.box) for mark in page.marks] == [("a.png", "pencil", Box(*box))]
        assert truth_files.find_truth(tmp_path) == [tmp_path / "via.json"]


def test_a_cvat_project_in_xml_keeps_its_subsets_apart(tmp_path, project):
    images = [
        cvat(BOX.replace('xtl="5"', f'xtl="{left}"'), image=f'id="0" name="b.png" subset="{subset}"')
        for subset, left in (("Train", 1), ("Test", 9))
    ]
    truth = zipped(tmp_path / "a.zip", {"annotations.xml": "".join(images).replace("</annotations><annotations>", "")})
    for subset in ("Train", "Test"):
        scan(tmp_path / "task" / "images" / subset / "b.png")
    bring_in(project, [tmp_path / "task"], [truth])
    assert lefts(project) == {"Train/b.png": [1], "Test/b.png": [9]}


def test_label_studios_zip_opens_with_its_own_images(user, scans, tmp_path):
    name = "images/1a2b3c4d-a.png"
    user.open(zipped(tmp_path / "ls.zip", {"result.json": coco_of({name: 5}), name: (scans / "a.png").read_bytes()}))
    assert list(lefts(user.state.project).values()) == [[5]]


def test_harmless_files_are_named_once_and_are_no_failure(run, scans, tmp_path):
    zipped(tmp_path / "a.zip", {"result.json": coco_of({"a.png": 5}), "notes.txt": "", "images/other.jpg": ""})
    coco(tmp_path / "truth" / "a.json", {"a.png": 22})
    coco(scans / "beside.json", {"a.png": 44})
    for extra in ("truth/README.md", "scans/MD5SUMS"):
        written(tmp_path / extra, "text")
    truths = [word for place in ("a.zip", "truth", "scans") for word in ("--truth", tmp_path / place)]
    status, said = run("init", tmp_path / "p", "--scans", scans, *truths)
    assert status == 0 and "Imported 3 annotations" in said and "beside.json" not in said
    assert [said.count(name) for name in ("notes.txt", "other.jpg", "README.md", "MD5SUMS")] == [1] * 4


def test_the_api_takes_a_folder_and_returns_what_it_could_not_read(scans, tmp_path, caplog):
    coco(tmp_path / "truth" / "a.json", {"a.png": 5, "lost.png": 5})
    written(tmp_path / "truth" / "voc.xml", "<annotation/>")
    written(tmp_path / "truth" / "tasks.json", [{"annotations": [{"result": []}]}])
    problems = "\n".join(faam_review.init(tmp_path / "p", [scans], [tmp_path / "truth"]))
    assert "1 file not read" in problems and "voc.xml" in problems and "Export it there as COCO" in problems
    assert "lost.png has no scan" in caplog.text
    with Project(tmp_path / "p") as project:
        assert lefts(project) == {"scans/a.png": [5]}


def test_ground_truth_among_the_scans_is_pointed_out(run, scans, tmp_path):
    coco(scans / "boxes.json", {"a.png": 5})
    status, said = run("init", tmp_path / "p", "--scans", scans)
    assert status == 0 and "ground truth that you have not imported: boxes.json" in said


def test_a_folder_without_ground_truth_is_a_failure(run, scans, tmp_path):
    written(tmp_path / "yolo" / "a.txt", "0 0.5 0.5 0.1 0.1")
    status, said = run("init", tmp_path / "p", "--scans", scans, "--truth", tmp_path / "yolo")
    assert status == 1 and "no ground truth" in said and "a.txt" in said


def test_the_window_names_what_it_did_not_read(user, scans):
    written(scans / "regions.csv", "filename,region_count")
    user.open(scans)
    assert "1 file not read" in user.dialog.text() and "regions.csv" in user.dialog.text()


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        json.dumps(coco_of([("a.png", 1)] * 4)),
        cvat(*[BOX] * 4),
        json.dumps(labelme(*[rectangle()] * 4)),
        json.dumps(via(*[{}] * 4)),
    ],
    ids=["coco", "cvat", "labelme", "via"],
)
def test_too_many_annotations_are_refused_before_they_are_parsed(tmp_path, monkeypatch, text, encoding, packed):
    monkeypatch.setattr(truth_files, "MOST_MARKS", 3)
    path = tmp_path / "a.json"
    path.write_bytes(text[:-1].encode(encoding))  # Cut short, so that parsing would fail in another way.
    if packed:
        with zipfile.ZipFile(path := tmp_path / "a.zip", "w") as archive:
            archive.write(tmp_path / "a.json", "a.json")
    with pytest.raises(ReviewError, match="limit of 3 annotations"):
        read_truth(path)


def test_the_limit_holds_for_all_files_of_an_import(project, tmp_path, monkeypatch):
    monkeypatch.setattr(truth_files, "MOST_MARKS", 1)
    summary = bring_in(project, [], [coco(tmp_path / f"{left}.json", {"a.png": left}) for left in (5, 22)])
    assert summary.marks == 1 and "22.json would take this import past the limit" in summary.problems[0]


def test_cvat_gets_only_its_own_labels_and_short_values_and_we_get_all_back(project, scans, tmp_path):
    note = "very " * 1000 + "long"
    box = BOX.replace("/>", f'><attribute name="note">{note}</attribute></box>')
    # As the first release wrote a page's status.
    review = '<tag label="faam_review"><attribute name="review">{"status": "done", "boxed": true}</attribute></tag>'
    bring_in(project, [], [written(tmp_path / "a.xml", cvat(box, review, image='id="7" name="task/a.png"'))])
    (image,) = exported(project, tmp_path, "cvat").findall("image")
    assert (image.get("id"), image.get("name")) == ("7", "task/a.png")
    assert [element.get("label") for element in image] == ["pencil"]
    assert max(len(attribute.text) for attribute in image.iter("attribute")) == 4096
    with Project.open_or_create(tmp_path / "again") as again:
        bring_in(again, [scans], [tmp_path / "out.cvat"])
        (page,) = again.pages()
        assert (page.status, again.marks(page)[0].note) == (Status.DONE, note)


@pytest.mark.parametrize(
    "loose",
    [
        {"bbox": ["5", "5", "15", "15"], "iscrowd": "0"},
        {"segmentation": [[[5, 5], [20, 5], [20, 20]]], "iscrowd": None},
        {"segmentation": [[5, 5, 20, 20]], "attributes": [], "score": None},
        {"segmentation": {"size": [100, 200], "counts": [20000]}},
    ],
)
def test_loosely_written_coco_goes_out_as_cvat_needs_it(project, tmp_path, loose):
    document = coco_of({"a.png": [5, 5, 15, 15]})
    document["annotations"][0] |= loose
    bring_in(project, [], [written(tmp_path / "a.json", document)])
    (out,) = exported(project, tmp_path)["annotations"]
    assert out["bbox"] == [5, 5, 15, 15] and out["iscrowd"] == 0 and not {"attributes", "score"} & out.keys()
    assert [len(part) >= 6 and isinstance(part[0], float | int) for part in out["segmentation"]] == [True]


def test_the_window_shows_the_pages_of_an_import_that_failed_half_way(user, scans, tmp_path, monkeypatch):
    def full_disk(*_):
        raise ReviewError("The disk is full.")

    user.open(scans)
    monkeypatch.setattr(bringing_in, "settle", full_disk)
    user.window.files.bring_in([scan(tmp_path / "more" / "b.png")])
    user.settle()
    assert len(user.state.pages) == 2 and "The disk is full" in user.dialog.text()
