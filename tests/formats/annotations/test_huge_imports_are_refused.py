"""An import has a limit on its annotations."""

import json

import pytest

from faam_review.core.errors import ReviewError
from faam_review.formats.annotations import truth_files
from faam_review.formats.annotations.truth_files import read_truth
from faam_review.project.jobs.importing.bringing_in import bring_in
from tests.formats.annotations.documents import BOX, cvat, labelme, rectangle, via
from tests.support.truth_files import coco, coco_of, zipped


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
        path = zipped(tmp_path / "a.zip", {"a.json": path.read_bytes()})
    with pytest.raises(ReviewError, match="limit of 3 annotations"):
        read_truth(path)


def test_the_limit_holds_for_all_files_of_an_import(project, tmp_path, monkeypatch):
    monkeypatch.setattr(truth_files, "MOST_MARKS", 1)
    summary = bring_in(project, [], [coco(tmp_path / f"{left}.json", {"a.png": left}) for left in (5, 22)])
    assert summary.marks == 1
    assert "22.json would take this import past the limit" in summary.problems[0]
