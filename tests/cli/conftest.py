"""A working folder full of things that a command could write over."""

import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from faam_review.formats.models.svm import starter, write_model
from faam_review.project.store import backups
from faam_review.project.store.project import Project

BOXES = {
    "images": [{"id": 1, "file_name": "page.png", "width": 160, "height": 120}],
    "annotations": [{"id": 1, "image_id": 1, "category_id": 1, "bbox": [20, 20, 30, 30]}],
    "categories": [{"id": 1, "name": "handwritten_annotation"}],
}


def draw_scan(path):
    """Black on white like our own output, so that only its identity can protect it."""
    page = np.full((120, 160), 255, np.uint8)
    page[30:80:10, 10:150] = 0
    path.parent.mkdir(parents=True, exist_ok=True)
    Image.fromarray(page).save(path)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def _make_project(run):
    Path("boxes.json").write_text(json.dumps(BOXES))
    assert run("init", "p", "--scans", "scans", "--truth", "boxes.json").status == 0
    assert run("export", "p", "--format", "coco", "--out", "exported.json").status == 0
    assert run("init", "p", "--truth", "exported.json").status == 0
    write_model(Path("given.faam-model"), starter("colour"))
    with Project(Path("p")) as project:
        project.models.take(Path("given.faam-model"))
        backups.back_up(project)


def _make_links(workplace):
    try:
        Path("alias").symlink_to("scans", target_is_directory=True)
    except OSError:
        pytest.skip("This user may not make links.")
    Path("clean/deep").symlink_to(workplace / "scans", target_is_directory=True)
    Path("link.json").symlink_to("exported.json")
    Path("linked").mkdir()
    Path("linked/page.png").hardlink_to("scans/page.png")


@pytest.fixture
def workplace(tmp_path, monkeypatch, run):
    """The working folder, with a project `p`, its scans and truth, and other ways to reach them."""
    workplace = tmp_path / "workplace"
    draw_scan(workplace / "scans" / "page.png")
    draw_scan(workplace / "clean" / "page.png")
    monkeypatch.chdir(workplace)
    Image.linear_gradient("L").save("photo.png")
    Image.linear_gradient("L").save("book.pdf")
    Path("notes.json.partial").write_text("My notes")
    _make_project(run)
    _make_links(workplace)
    return workplace
