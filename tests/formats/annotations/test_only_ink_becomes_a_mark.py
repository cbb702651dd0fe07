"""Tags, empty outlines and boxes off the page are no marks."""

import pytest

from faam_review.core.pages import Status
from faam_review.project.jobs.importing.bringing_in import bring_in
from tests.formats.annotations.documents import cvat, exported, labelme, rectangle, via
from tests.support.truth_files import coco_of, lefts, written


@pytest.mark.parametrize(
    "content",
    [
        coco_of({"a.png": [0, 0, 0, 0]}),
        coco_of({"a.png": [9, 9, 0, 30]}),
        coco_of({"a.png": [0.2, 0.2, 0.5, 0.6]}),
        coco_of({"a.png": [200, 10, 9, 9]}),
        coco_of({"a.png": [-20, 10, 20, 9]}),
        coco_of({"a.png": [10, 300, 9, 9]}),
        cvat('<tag label="checked"/>'),
        cvat('<polygon label="pencil" points="1,1;20,20;40,40"/>'),
        labelme(rectangle(points=[[5, 5], [5, 5]])),
        via({"name": "circle", "cx": 9, "cy": 9, "r": 0}),
        via({"name": "rect", "x": 900, "y": 9, "width": 9, "height": 9}),
    ],
    ids=[
        "COCO tag",
        "no width",
        "from 0 to 1",
        "right of the page",
        "left of the page",
        "below the page",
        "CVAT tag",
        "straight outline",
        "stray click",
        "no radius",
        "VIA off the page",
    ],
)
def test_what_marks_no_ink_is_no_mark_and_labels_no_page(project, tmp_path, content):
    summary = bring_in(project, [], [written(tmp_path / "truth", content)])
    assert not lefts(project)
    assert not project.pages()[0].is_labelled
    assert not summary.problems
    assert not summary.undecided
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
