"""A write that is killed, or meets a full disk or a closed folder, says so and leaves nothing behind."""

import errno
import os
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest
from PIL import Image

from faam_review.core.errors import ReviewError
from faam_review.formats.files.guard import check_outputs
from faam_review.formats.files.writing import whole, whole_folder, write_text
from faam_review.project.batch.pages import each_page
from faam_review.project.jobs.exporting.formats import export

WRITER = """
import sys
from pathlib import Path
from faam_review.formats.files.writing import whole, whole_folder

out = Path(sys.argv[1])
with whole(out / "file.txt") as file, whole_folder(out / "folder") as folder:
    file.write_text("theirs")
    (folder / "a.txt").write_text("theirs")
    print(flush=True)
    input()
"""


def start_writer(folder):
    """A process that stops in the middle of writing, until it is sent a line."""
    writer = subprocess.Popen([sys.executable, "-c", WRITER, folder], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
    writer.stdout.readline()
    return writer


def write_folder(folder):
    with whole_folder(folder) as scratch:
        write_text(scratch / "b.txt", "ours")


def names(folder):
    return sorted(path.name for path in folder.rglob("*"))


@pytest.mark.parametrize("exists", [False, True])
def test_the_next_run_clears_what_a_killed_one_left(tmp_path, exists):
    if exists:
        (tmp_path / "folder").mkdir()
    with start_writer(tmp_path) as writer:
        writer.kill()
    assert len(list(tmp_path.rglob("*.part*"))) == 2
    write_folder(tmp_path / "folder")
    assert names(tmp_path) == ["b.txt", "folder"]


def test_a_run_that_goes_on_keeps_its_scratch_files(tmp_path):
    with start_writer(tmp_path) as writer:
        write_folder(tmp_path / "folder")
        writer.communicate(b"\n")
    assert writer.returncode == 0
    assert names(tmp_path) == ["a.txt", "b.txt", "file.txt", "folder"]


def test_another_computers_scratch_file_goes_once_it_is_old(tmp_path):
    old = ".00000000-1-0123456789ab.part.json"
    fresh = ".00000000-1-ba9876543210.part.json"
    users = ".my.part"
    for name in (old, fresh, users):
        (tmp_path / name).touch()
    for name in (old, users):
        os.utime(tmp_path / name, (0, 0))
    write_text(tmp_path / "out", "")
    assert names(tmp_path) == [fresh, users, "out"]


def test_a_folder_export_leaves_the_parent_untouched(tmp_path):
    (tmp_path / "mine").mkdir()
    os.utime(tmp_path, (0, 0))
    write_folder(tmp_path / "mine")
    assert names(tmp_path) == ["b.txt", "mine"]
    assert tmp_path.stat().st_mtime == 0


def test_a_read_only_folder_is_refused_before_the_work(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "access", lambda *_: False)  # Modes do not bind root, nor anyone on Windows.
    with pytest.raises(ReviewError, match="read-only"):
        check_outputs(tmp_path / "new" / "out.json")


def test_a_disk_that_fills_at_one_page_ends_the_export(project, tmp_path, monkeypatch):
    save = Image.Image.save

    def fill(image, path, *more, **options):
        if "simulated-2" in str(path):
            raise OSError(errno.ENOSPC, "No space left on device")
        save(image, path, *more, **options)

    monkeypatch.setattr(Image.Image, "save", fill)
    with pytest.raises(ReviewError, match="masks could not be written: the disk is full"):
        export(project, "masks", tmp_path / "out" / "masks")
    assert not names(tmp_path / "out")


def test_a_writer_that_gives_up_prints_no_warning(project, recwarn):
    results = each_page(project.pages() * 5, lambda page, _: page.id, jobs=2)
    _, first = next(results)
    assert first == project.pages()[0].id
    results.close()
    assert not recwarn


def test_a_full_disk_is_called_so_when_sqlite_meets_it(tmp_path):
    with (
        pytest.raises(ReviewError, match=r"copy could not be written: .*disk is full"),
        whole(tmp_path / "copy") as scratch,
        closing(sqlite3.connect(scratch)) as database,
    ):
        database.executescript("PRAGMA max_page_count = 1; CREATE TABLE pages (id)")
    assert not names(tmp_path)
