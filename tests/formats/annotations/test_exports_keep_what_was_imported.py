"""What came in goes out again, in a form that CVAT takes."""

import pytest

from faam_review.core.pages import Status
from faam_review.project.jobs.importing.bringing_in import bring_in
from faam_review.project.store.project import Project
from tests.formats.annotations.documents import BOX, cvat, exported, labelme, rectangle
from tests.support.truth_files import coco_of, written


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
    assert out["bbox"] == [5, 5, 15, 15]
    assert out["iscrowd"] == 0
    assert not {"attributes", "score"} & out.keys()
    assert [len(part) >= 6 and isinstance(part[0], float | int) for part in out["segmentation"]] == [True]
