"""A manifest of our own points only at pictures that a browser shows."""

import zipfile
from urllib.parse import unquote

import numpy as np
from PIL import ExifTags, Image

from faam_review.formats.scans import read_scan
from faam_review.project.jobs.importing.bringing_in import bring_in
from tests.formats.publishing.iiif.archive import SITE, image_of, paper


def test_scans_that_no_browser_shows_get_pictures_beside_the_manifest(archive):
    turned = Image.Exif()
    turned[ExifTags.Base.Orientation] = 6
    paper().save(archive.scans / "turned.jpg", exif=turned)
    paper().save(archive.scans / "book.tif", save_all=True, append_images=[paper().rotate(180)])
    paper().save(archive.scans / "misnamed.jpg", "TIFF")
    with zipfile.ZipFile(archive.folder / "box.zip", "w") as box, box.open("inner.jpg", "w") as member:
        paper().save(member, "JPEG")
    bring_in(archive.project, [archive.folder / "box.zip"], [])
    archive.add("plain é.jpg", "print.pdf", "wavelet.jp2")
    archive.export(base_url=SITE)

    assert len(archive.result["items"]) == 8
    assert "out-pictures" in archive.run.notes[0]
    for page, shown in zip(archive.project.pages(), archive.result["items"], strict=True):
        body = image_of(shown)
        address = unquote(body["id"].removeprefix(f"{SITE}/"))
        assert (address == page.name) == (page.name == "plain é.jpg")
        served_from = archive.scans if address == page.name else archive.folder / "site"
        with Image.open(served_from / address) as picture:
            assert picture.get_format_mimetype() == body["format"] == "image/jpeg"
            assert picture.size == (shown["width"], shown["height"])
            assert np.abs(np.asarray(picture, float) - read_scan(page.scan)).mean() < 2


def test_its_own_pictures_do_not_stand_in_the_way_of_the_next_export(archive):
    paper().point(lambda level: level // 2).save(archive.scans / "grey.tif")
    archive.add()
    archive.export(base_url=SITE)
    archive.export(base_url=f"{SITE}/moved")
    assert image_of(archive.result["items"][0])["id"] == f"{SITE}/moved/out-pictures/grey.jpg"
