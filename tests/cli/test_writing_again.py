"""Our own output can be written again, and is not taken for the user's scans."""

from pathlib import Path

import pytest
from PIL import Image

from faam_review.formats.files.authorship import is_signed
from tests.cli.conftest import contents, draw_scan


@pytest.mark.parametrize(
    "command",
    [
        "detect scans --out scans/found.json --masks scans/masks",
        "detect book.pdf --out found.json --masks .",
        "binarize photo.png --out scans/ink.png",
        "binarize photo.png --out ink.jpg",
        "binarize photo.png --out ink.tif",
        "export p --format masks --out scans/out",
        "export p --format crops --out alias/out",
        "export p --format pdf --out scans/marked.pdf",
        "export p --format cvat --out scans/out.xml",
        "export p --format iiif --base-url https://example.org --out m.json",
    ],
)
def test_our_own_output_is_written_again(workplace, run, command):
    assert run(*command.split()).status == 0
    first = contents(workplace).keys()
    assert run(*command.split()).status == 0
    assert contents(workplace).keys() == first


def test_masks_beside_their_scans_are_not_taken_for_scans(run, tmp_path):
    draw_scan(tmp_path / "scans" / "page.jpg")
    for _ in range(2):
        status, said = run("detect", tmp_path / "scans", "--out", tmp_path / "f.json", "--masks", tmp_path / "scans")
        assert status == 0
        assert "on 1 page " in said


def test_an_export_among_the_scans_does_not_become_pages(workplace, run):
    for _ in range(2):
        assert run("export", "p", "--format", "masks", "--out", "scans/out").status == 0
        assert run("export", "p", "--format", "pdf", "--out", "scans/marked.pdf").status == 0
        assert "Added 0 pages" in run("init", "p", "--scans", "scans").said


def test_a_signed_picture_is_valid_and_an_edited_one_is_the_users(workplace, run):
    run("binarize", "photo.png", "--out", "ink.png")
    assert is_signed(Path("ink.png"))
    with Image.open("ink.png") as ink:
        ink.verify()
    with Image.open("ink.png") as ink:
        ink.convert("RGB").save("ink.png")
    assert run("binarize", "photo.png", "--out", "ink.png").status == 1
