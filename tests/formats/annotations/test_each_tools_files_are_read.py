"""The dialects of labelme, VIA, CVAT and Label Studio give their marks."""

import math

import pytest

from faam_review.core.box import Box
from faam_review.formats.annotations import truth_files
from faam_review.formats.annotations.truth_files import read_truth
from faam_review.project.jobs.importing.bringing_in import bring_in
from tests.formats.annotations.documents import BOX, cvat, labelme, rectangle, via
from tests.support.truth_files import coco_of, lefts, scan, written, zipped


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
