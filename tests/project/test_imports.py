"""Ground truth as other tools write it."""

import json
import shutil
import unicodedata
import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis.extra.numpy import arrays
from PIL import Image
from pycocotools import mask as coco_mask

from faam_review.core.box import Box
from faam_review.core.errors import ReviewError
from faam_review.core.pages import Status
from faam_review.core.pixels import Pixels
from faam_review.formats.annotations import geometry
from faam_review.formats.annotations.truth_files import read_truth
from faam_review.formats.files.reading import decode
from faam_review.project.jobs.exporting.formats import export
from faam_review.project.jobs.importing.bringing_in import bring_in
from faam_review.project.jobs.importing.opening import open_path
from faam_review.project.review import mark_edits
from faam_review.project.store.project import Project
from tests.support.data import DATA, TRUTH

CATEGORIES = ("handwritten_annotation", "printed_annotation", "title_frame", "part_name", "clean_image")


def scan(path, size=(200, 100), **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    Image.new("L", size, 255).save(path, **options)
    return path


def coco(path, *pages, size=(200, 100), names=CATEGORIES, encoding="utf-8"):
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


@pytest.fixture
def empty(tmp_path):
    with Project.open_or_create(tmp_path / "project") as project:
        yield project


def boxes(project):
    return {(page.volume, page.name): [mark.box for mark in project.marks(page)] for page in project.pages()}


@given(arrays(bool, (7, 11)))
def test_rle_agrees_with_pycocotools(mask):
    rle = geometry.to_rle(pixels := Pixels.of_mask(mask), 11, 7)
    assert rle["counts"] == coco_mask.encode(np.asfortranarray(mask, np.uint8))["counts"].decode()
    assert geometry.from_rle(rle) == geometry.from_rle(geometry.to_rle(pixels, 11, 7, False)) == pixels


def test_a_corpus_like_faams_opens_as_it_is_and_goes_back_out(tmp_path):
    for volume in ("one", "two"):
        for name in ("images/001.jpg", f"images/{volume}.jpg", "thumbs/001.gif"):
            scan(tmp_path / "faam" / "raw-images" / volume / name)
    first = coco(
        tmp_path / "faam/raw-images/one/a.json",
        ("001.jpg", (1, [1.5, 2, 30, 40]), (2, [5, 5, 9, 9])),
        ("lost.jpg", (1, [1, 1, 5, 5])),
    )
    second = coco(
        tmp_path / "faam/raw-images/two/b.json", ("001.jpg", (1, [50, 2, 30, 40])), ("two.jpg", (5, [0, 0, 9, 9]))
    )
    project, summary = open_path(tmp_path / "faam")
    with project:
        assert [(page.name, page.marks, page.status) for page in project.pages()] == [
            ("001.jpg", 1, Status.NEW), ("one.jpg", 0, Status.NEW), ("001.jpg", 1, Status.NEW),
            ("two.jpg", 0, Status.CLEAN),
        ]  # fmt: skip
        assert summary.notes == ["a.json: lost.jpg has no scan. Its annotations are kept for export."]
        export(project, "coco", tmp_path / "out.json")
    out = json.loads((tmp_path / "out.json").read_text())
    went_in = [a for path in (first, second) for a in json.loads(path.read_text())["annotations"]]

    def facts(annotations):
        return sorted((a["category_id"], a["bbox"], a["extra"]) for a in annotations)

    assert facts(out["annotations"]) == facts(went_in) and len({a["id"] for a in out["annotations"]}) == 5
    assert len({image["file_name"] for image in out["images"]}) == len({image["id"] for image in out["images"]}) == 4


def test_the_real_truth_comes_back_untouched(empty, scores, tmp_path):
    bring_in(empty, [scores], [TRUTH])
    export(empty, "coco", tmp_path / "out.json")
    out = json.loads((tmp_path / "out.json").read_text())
    for key, value in json.loads(TRUTH.read_text()).items():
        assert sorted(out[key], key=lambda e: e["id"]) == value if isinstance(value, list) else out[key] == value


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_windows_paths_accents_and_encodings_match(empty, tmp_path, encoding):
    scan(tmp_path / "s" / unicodedata.normalize("NFD", "Étude.JPG"))
    bring_in(
        empty,
        [tmp_path / "s"],
        [coco(tmp_path / "a.json", ("C:\\scans\\étude.jpg", (1, [1, 2, 3, 4])), encoding=encoding)],
    )
    assert list(boxes(empty).values()) == [[Box(1, 2, 4, 6)]]


@pytest.mark.parametrize(
    ("stated", "bbox", "note"),
    [
        ((100, 200), [70, 10, 20, 30], ""),
        ((200, 100), [10, 10, 30, 20], "turned"),
        ((50, 100), [35, 5, 10, 15], "scaled"),
    ],
)
def test_boxes_land_right_whichever_frame_and_scale_the_file_implies(empty, tmp_path, stated, bbox, note):
    (exif := Image.Exif())[0x0112] = 6
    summary = bring_in(
        empty, [scan(tmp_path / "a.jpg", exif=exif)], [coco(tmp_path / "a.json", ("a.jpg", (1, bbox)), size=stated)]
    )
    assert list(boxes(empty).values()) == [[Box(70, 10, 90, 40)]] and note in "".join(summary.notes)


def test_a_stray_byte_spoils_only_itself():
    assert decode("Ysaÿe ".encode() + b"\xff") == "Ysaÿe \ufffd"


def test_importing_twice_doubles_nothing_and_brings_nothing_back(empty, tmp_path):
    files = [scan(tmp_path / "a.png")], [coco(tmp_path / "a.json", ("a.png", (1, [1, 1, 9, 9]), (1, [20, 20, 9, 9])))]
    bring_in(empty, *files)
    mark_edits.delete(empty, [empty.marks(empty.pages()[0])[0].id])
    assert bring_in(empty, *files).known == 2 and list(boxes(empty).values()) == [[Box(20, 20, 29, 29)]]


def test_with_no_category_named_as_handwriting_the_command_takes_all_and_the_window_asks(run, user, tmp_path):
    scan(tmp_path / "s" / "a.png")
    truth = coco(
        tmp_path / "s" / "a.json", ("a.png", (1, [1, 1, 9, 9]), (2, [20, 20, 9, 9])), names=("pencil", "stamp")
    )
    assert (
        "all are taken as that: pencil, stamp"
        in run("init", tmp_path / "p", "--scans", tmp_path / "s", "--truth", truth)[1]
    )
    user.open(tmp_path / "s")
    user.pick(user.dialog.list, 1)
    user.dialog.list.setFocus()
    user.type_into(user.dialog.list, " ")
    user.answer()
    user.settle()
    assert [mark.category for mark in user.state.review.marks] == ["pencil"]


def test_every_real_dialect_is_read(scores):
    for path in sorted((DATA / "annotation-formats").glob("*/*")):
        (truth,) = read_truth(path)
        assert any(mark.region for page in truth.pages for mark in page.marks), path.name
        assert not [problem for problem in truth.problems if "no area" not in problem], path.name


def test_a_rotated_box_and_a_cvat_zip(tmp_path):
    document = json.loads(coco(tmp_path / "a.json", ("a.png", (1, [40, 45, 20, 10]))).read_text())
    document["annotations"][0] |= {"attributes": {"rotation": 90}, "segmentation": [], "image_id": "0"}
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("../../annotations/instances_default.json", json.dumps(document))
    assert read_truth(tmp_path / "a.zip")[0].pages[0].marks[0].box == Box(45, 40, 55, 60)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.json", "a.zip"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('<!DOCTYPE a [<!ENTITY b "c">]><annotations>&b;</annotations>', "entities"), ("", "is empty"),
        ('{"images": ' + "[" * 100_000, "nested"), ('{"images": 3}', "not a COCO file"), ("[]", "JSON object"),
    ],
    ids=range(5),
)  # fmt: skip
def test_a_broken_file_is_named_with_its_cause(tmp_path, text, words):
    (tmp_path / "a.json").write_text(text)
    with pytest.raises(ReviewError, match=rf"a\.json.*{words}"):
        read_truth(tmp_path / "a.json")


def test_scans_that_move_with_the_project_are_found(tmp_path):
    with Project.open_or_create(tmp_path / "old" / "p") as project:
        bring_in(project, [scan(tmp_path / "old" / "s" / "a.png")], [])
    with Project(shutil.move(tmp_path / "old", tmp_path / "new") / "p") as project:
        assert project.pages()[0].scan.path == tmp_path / "new" / "s" / "a.png"
