"""Scans that have moved are found again, and no other file is taken for one."""

import shutil

import pytest
from PIL import Image
from PySide6.QtWidgets import QFileDialog

from faam_review.core.errors import ReviewError
from faam_review.project.jobs.importing.bringing_in import bring_in
from faam_review.project.jobs.importing.relinking import relink
from faam_review.project.store.project import Project
from tests.project.importing.inputs import scans_of
from tests.support.truth_files import scan


def test_scans_that_move_with_the_project_are_found(tmp_path):
    with Project.open_or_create(tmp_path / "old" / "p") as project:
        bring_in(project, [scan(tmp_path / "old" / "s" / "a.png")], [])
    with Project(shutil.move(tmp_path / "old", tmp_path / "new") / "p") as project:
        assert project.pages()[0].scan.path == tmp_path / "new" / "s" / "a.png"


def test_moved_scans_are_found_in_one_step_and_a_replaced_one_keeps_its_marks(user, volume, tmp_path, monkeypatch):
    user.open(shutil.copytree(volume, tmp_path / "here"))
    bounds = [mark.bounds for mark in user.state.review.marks]
    folder = user.state.project.folder
    user.key("Ctrl+W")
    there = shutil.move(tmp_path / "here", tmp_path / "drive" / "there")
    user.open(folder)
    assert "simulated-1.jpg could not be read" in user.state.trouble

    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path / "drive"))
    user.menu("Find moved scans…")
    user.settle()
    assert user.news == "Found 4 pages again."
    assert [mark.bounds for mark in user.state.review.marks] == bounds

    Image.new("L", (300, 200)).save(there / "simulated-1.jpg")
    user.open(folder)
    assert "is now 300 × 200" in user.state.trouble
    assert user.state.page.marks == len(bounds)


def test_relinking_tells_renamed_volumes_apart_by_size(project, tmp_path):
    bring_in(project, [scans_of(tmp_path, "bach"), scans_of(tmp_path, "mozart", size=(90, 90))], [])
    moved = (tmp_path / "scans").rename(tmp_path / "moved")
    (moved / "bach").rename(moved / "BWV")
    (moved / "mozart").rename(moved / "KV")
    assert relink(project, moved) == (2, 0)
    assert [page.scan.path.parent.name for page in project.pages()] == ["BWV", "KV"]


@pytest.mark.parametrize("other", [{"name": "vol2"}, {"name": "vol1", "size": (90, 90)}])
def test_relinking_takes_no_scan_of_another_volume_or_size(project, tmp_path, other):
    bring_in(project, [scans_of(tmp_path, "vol1")], [])
    shutil.rmtree(tmp_path / "scans")
    scans_of(tmp_path / "drive", **other)
    with pytest.raises(ReviewError, match="none of the missing scans"):
        relink(project, tmp_path / "drive")
