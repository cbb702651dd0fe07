"""The command line, the API and the window each tell what an import left."""

import faam_review
from faam_review.core.errors import ReviewError
from faam_review.project.jobs.importing import bringing_in
from faam_review.project.store.project import Project
from tests.support.truth_files import coco, coco_of, lefts, scan, written, zipped


def test_harmless_files_are_named_once_and_are_no_failure(run, scans, tmp_path):
    zipped(tmp_path / "a.zip", {"result.json": coco_of({"a.png": 5}), "notes.txt": "", "images/other.jpg": ""})
    coco(tmp_path / "truth" / "a.json", {"a.png": 22})
    coco(scans / "beside.json", {"a.png": 44})
    for extra in ("truth/README.md", "scans/MD5SUMS"):
        written(tmp_path / extra, "text")
    truths = [word for place in ("a.zip", "truth", "scans") for word in ("--truth", tmp_path / place)]
    status, said = run("init", tmp_path / "p", "--scans", scans, *truths)
    assert status == 0
    assert "Imported 3 annotations" in said
    assert "beside.json" not in said
    assert [said.count(name) for name in ("notes.txt", "other.jpg", "README.md", "MD5SUMS")] == [1] * 4


def test_the_api_takes_a_folder_and_returns_what_it_could_not_read(scans, tmp_path, caplog):
    coco(tmp_path / "truth" / "a.json", {"a.png": 5, "lost.png": 5})
    written(tmp_path / "truth" / "voc.xml", "<annotation/>")
    written(tmp_path / "truth" / "tasks.json", [{"annotations": [{"result": []}]}])
    problems = "\n".join(faam_review.init(tmp_path / "p", [scans], [tmp_path / "truth"]))
    assert "1 file not read" in problems
    assert "voc.xml" in problems
    assert "Export it there as COCO" in problems
    assert "lost.png has no scan" in caplog.text
    with Project(tmp_path / "p") as project:
        assert lefts(project) == {"scans/a.png": [5]}


def test_ground_truth_among_the_scans_is_pointed_out(run, scans, tmp_path):
    coco(scans / "boxes.json", {"a.png": 5})
    status, said = run("init", tmp_path / "p", "--scans", scans)
    assert status == 0
    assert "ground truth that you have not imported: boxes.json" in said


def test_a_folder_without_ground_truth_is_a_failure(run, scans, tmp_path):
    written(tmp_path / "yolo" / "a.txt", "0 0.5 0.5 0.1 0.1")
    status, said = run("init", tmp_path / "p", "--scans", scans, "--truth", tmp_path / "yolo")
    assert status == 1
    assert "no ground truth" in said
    assert "a.txt" in said


def test_the_window_names_what_it_did_not_read(user, scans):
    written(scans / "regions.csv", "filename,region_count")
    user.open(scans)
    assert "1 file not read" in user.dialog.text()
    assert "regions.csv" in user.dialog.text()


def test_the_window_shows_the_pages_of_an_import_that_failed_half_way(user, scans, tmp_path, monkeypatch):
    def full_disk(*_):
        raise ReviewError("The disk is full.")

    user.open(scans)
    monkeypatch.setattr(bringing_in, "settle", full_disk)
    user.window.imports.bring_in([scan(tmp_path / "more" / "b.png")])
    user.settle()
    assert len(user.state.pages) == 2
    assert "The disk is full" in user.dialog.text()
