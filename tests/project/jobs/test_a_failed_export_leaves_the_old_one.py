"""An export replaces an earlier one only when it is whole."""

import errno
import os

import pytest

from faam_review.core.errors import ReviewError
from faam_review.project.jobs.exporting.formats import FORMATS, Options, export


@pytest.mark.parametrize("name", FORMATS)
def test_an_export_onto_a_full_disk_leaves_the_old_one(project, tmp_path, monkeypatch, name):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    out = tmp_path / "out" / f"export{FORMATS[name].suffix}"
    old = out if FORMATS[name].suffix else out / "old"
    old.parent.mkdir(parents=True)
    old.write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(ReviewError, match="No space left"):
        export(project, name, out, Options(base_url="https://example.org"))
    assert [path for path in (tmp_path / "out").rglob("*") if path.is_file()] == [old]
    assert old.read_text() == "old"
