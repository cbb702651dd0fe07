"""Ground truth comes in as other tools wrote it, only once, and goes back out unchanged."""

import json
import unicodedata

import pytest
from PIL import ExifTags, Image

from faam_review.core.box import Box
from faam_review.core.pages import Status
from faam_review.project.jobs.exporting.formats import export
from faam_review.project.jobs.importing.bringing_in import bring_in
from faam_review.project.jobs.importing.opening import open_path
from faam_review.project.review import mark_edits
from tests.project.importing.inputs import faam_coco
from tests.support.data import TRUTH
from tests.support.truth_files import scan


def boxes(project):
    return {(page.volume, page.name): [mark.box for mark in project.marks(page)] for page in project.pages()}


def test_a_corpus_like_faams_opens_as_it_is_and_goes_back_out(tmp_path):
    for volume in ("one", "two"):
        for name in ("images/001.jpg", f"images/{volume}.jpg", "thumbs/001.gif"):
            scan(tmp_path / "faam" / "raw-images" / volume / name)
    first = faam_coco(
        tmp_path / "faam/raw-images/one/a.json",
        ("001.jpg", (1, [1.5, 2, 30, 40]), (2, [5, 5, 9, 9])),
        ("lost.jpg", (1, [1, 1, 5, 5])),
    )
    second = faam_coco(
        tmp_path / "faam/raw-images/two/b.json", ("001.jpg", (1, [50, 2, 30, 40])), ("two.jpg", (5, [0, 0, 9, 9]))
    )
    project, summary = open_path(tmp_path / "faam")
    with project:
        assert [(page.name, page.marks, page.status) for page in project.pages()] == [
            ("001.jpg", 1, Status.NEW),
            ("one.jpg", 0, Status.NEW),
            ("001.jpg", 1, Status.NEW),
            ("two.jpg", 0, Status.CLEAN),
        ]
        assert summary.notes == ["a.json: lost.jpg has no scan. Its annotations are kept for export."]
        export(project, "coco", tmp_path / "out.json")
    out = json.loads((tmp_path / "out.json").read_text())
    went_in = [a for path in (first, second) for a in json.loads(path.read_text())["annotations"]]

    def facts(annotations):
        return sorted((a["category_id"], a["bbox"], a["extra"]) for a in annotations)

    assert facts(out["annotations"]) == facts(went_in)
    assert len({a["id"] for a in out["annotations"]}) == 5
    assert len({image["file_name"] for image in out["images"]}) == len({image["id"] for image in out["images"]}) == 4


def test_the_real_truth_comes_back_untouched(project, scores, tmp_path):
    bring_in(project, [scores], [TRUTH])
    export(project, "coco", tmp_path / "out.json")
    out = json.loads((tmp_path / "out.json").read_text())
    for key, value in json.loads(TRUTH.read_text()).items():
        exported = sorted(out[key], key=lambda entry: entry["id"]) if isinstance(value, list) else out[key]
        assert exported == value


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_windows_paths_accents_and_encodings_match(project, tmp_path, encoding):
    scan(tmp_path / "s" / unicodedata.normalize("NFD", "Étude.JPG"))
    truth = faam_coco(tmp_path / "a.json", ("C:\\scans\\étude.jpg", (1, [1, 2, 3, 4])), encoding=encoding)
    bring_in(project, [tmp_path / "s"], [truth])
    assert list(boxes(project).values()) == [[Box(1, 2, 4, 6)]]


@pytest.mark.parametrize(
    ("stated", "bbox", "note"),
    [
        ((100, 200), [70, 10, 20, 30], ""),
        ((200, 100), [10, 10, 30, 20], "turned"),
        ((50, 100), [35, 5, 10, 15], "scaled"),
    ],
)
def test_boxes_land_right_whichever_frame_and_scale_the_file_implies(project, tmp_path, stated, bbox, note):
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = 6
    truth = faam_coco(tmp_path / "a.json", ("a.jpg", (1, bbox)), size=stated)
    summary = bring_in(project, [scan(tmp_path / "a.jpg", exif=exif)], [truth])
    assert list(boxes(project).values()) == [[Box(70, 10, 90, 40)]]
    assert note in "".join(summary.notes)


def test_importing_twice_doubles_nothing_and_brings_nothing_back(project, tmp_path):
    scans = [scan(tmp_path / "a.png")]
    truths = [faam_coco(tmp_path / "a.json", ("a.png", (1, [1, 1, 9, 9]), (1, [20, 20, 9, 9])))]
    bring_in(project, scans, truths)
    first, _ = project.marks(project.pages()[0])
    mark_edits.delete(project, [first.id])
    assert bring_in(project, scans, truths).known == 2
    assert list(boxes(project).values()) == [[Box(20, 20, 29, 29)]]


def test_with_no_category_named_as_handwriting_the_command_takes_all_and_the_window_asks(run, user, tmp_path):
    scan(tmp_path / "s" / "a.png")
    truth = faam_coco(
        tmp_path / "s" / "a.json", ("a.png", (1, [1, 1, 9, 9]), (2, [20, 20, 9, 9])), names=("pencil", "stamp")
    )
    _, said = run("init", tmp_path / "p", "--scans", tmp_path / "s", "--truth", truth)
    assert "all are taken as that: pencil, stamp" in said
    user.open(tmp_path / "s")
    user.pick(user.dialog.list, 1)
    user.dialog.list.setFocus()
    user.type_into(user.dialog.list, " ")
    user.answer()
    user.settle()
    assert [mark.category for mark in user.state.review.marks] == ["pencil"]
