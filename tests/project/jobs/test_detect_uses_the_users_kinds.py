"""`detect` names its marks as the project's user does."""

import json

from faam_review.project.jobs.detecting import detect
from faam_review.project.review import mark_edits
from faam_review.vision.marks.recognizer import KINDS


def test_the_recognizers_kinds_give_way_to_the_users(project, volume, tmp_path):
    def detected_kinds():
        detect([volume / "simulated-4.jpg"], tmp_path / "marks.json", project=project)
        annotations = json.loads((tmp_path / "marks.json").read_text())["annotations"]
        return {annotation["attributes"]["kind"] for annotation in annotations}

    assert detected_kinds() <= set(KINDS)
    boxes = [mark.id for page in project.pages() for mark in project.written_marks(page)]
    mark_edits.describe(project, boxes, {"kind": "Zeichen"})
    assert "Zeichen" in detected_kinds()
