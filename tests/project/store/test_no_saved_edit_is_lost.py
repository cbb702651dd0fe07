"""Nothing that was acknowledged is lost, whatever happens to the process or the disk."""

import json
import os
import sqlite3
import subprocess
import sys

import pytest
from PySide6.QtWidgets import QInputDialog

from faam_review.core.box import Box
from faam_review.core.errors import ReviewError
from faam_review.core.labels import Label
from faam_review.project.review import mark_edits
from faam_review.project.store import backups
from faam_review.project.store.project import Project
from tests.support.driver import User, middle
from tests.support.pieces import loose_print


@pytest.mark.skipif(not hasattr(os, "fork"), reason="It forks, so that 200 processes need not each start Python.")
def test_killed_at_200_random_moments_the_project_has_every_acknowledged_edit(folder):
    command = [sys.executable, "-m", "tests.support.killing", folder, "200"]
    result = subprocess.run(command, capture_output=True, text=True)
    assert result.returncode == 0, result.stderr
    finished = json.loads(result.stdout)
    for activity in ("editing", "training", "exporting"):
        assert finished[activity] >= 5


@pytest.mark.parametrize("fault", ["max_page_count = 1", "query_only = ON"], ids=["full disk", "read-only"])
def test_an_edit_that_cannot_be_saved_is_one_error_and_never_shown_as_saved(at_work, fault):
    project = at_work.state.project
    marks = at_work.state.review.marks
    project.database.run(f"PRAGMA {fault}")
    at_work.key("B")
    zigzag = [(x, 50 + 800 * (x // 40 % 2)) for x in range(40, 1800, 40)]  # Too large for the file's free space.
    at_work.drag(*zigzag)
    at_work.settle()
    assert "project.sqlite could not be saved" in at_work.answer()
    assert at_work.dialog is None
    assert "NOT SAVED" in at_work.window.status.place.text()
    assert project.marks(at_work.state.page) == marks


def test_a_newer_project_is_refused_untouched(folder):
    database = sqlite3.connect(folder / "project.sqlite")
    assert database.execute("PRAGMA journal_mode").fetchone() == ("delete",)  # WAL fails on network shares.
    database.execute("PRAGMA user_version = 99")
    database.close()
    before = (folder / "project.sqlite").read_bytes()
    with pytest.raises(ReviewError, match="newer faam-review"):
        Project(folder)
    assert (folder / "project.sqlite").read_bytes() == before


def test_a_second_window_is_turned_away(at_work, folder, tmp_path):
    second = User(tmp_path / "settings")
    second.open(folder)
    assert "open in another window" in second.answer("Cancel")
    assert not second.state.is_open
    second.quit()


def test_a_damaged_project_is_restored_from_a_backup_in_the_window(at_work, folder, monkeypatch):
    at = middle(loose_print(at_work.state.review))
    at_work.click(*at)
    at_work.open(folder)
    at_work.key("Ctrl+W")
    (folder / "project.sqlite").write_bytes(b"no database" * 1000)
    at_work.open(folder)
    monkeypatch.setattr(QInputDialog, "getItem", lambda parent, title, words, items, **_: (items[0], True))
    assert "project.sqlite could not be" in at_work.answer("Restore a backup")
    at_work.settle()
    assert at_work.label_at(*at) is Label.HANDWRITING


def test_backups_roll(project):
    for at in range(12):
        mark_edits.draw(project, project.pages()[0], Box(at, 0, 50, 50))
        os.utime(project.database.path, (2e9, 2e9))
        backups.back_up(project)
    assert len(backups.backups(project.folder)) in (backups.KEPT_RECENT, backups.KEPT_RECENT + 1)
