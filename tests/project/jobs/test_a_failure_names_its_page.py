"""In a batch, each failure says which page it is of, and says it once."""

import pickle

from PIL import Image

from faam_review.core.errors import PageError, ReviewError
from faam_review.formats.scans import pages_of, read_scan
from faam_review.project.batch.pages import for_pages
from tests.support.truth_files import scan


def problems_of(pages, work):
    _, problems = for_pages(pages, lambda page, _: work(page))
    return problems


def test_a_message_that_only_happens_to_hold_the_name_still_gets_it(tmp_path):
    def fail(_):
        raise ReviewError("extra.png is missing.")

    pages = pages_of(scan(tmp_path / "a.png"))
    assert problems_of(pages, fail) == ["a.png: extra.png is missing."]


def test_a_scan_that_cannot_be_read_is_named_once(tmp_path):
    file = scan(tmp_path / "a.png")
    pages = pages_of(file)
    file.write_bytes(b"")
    assert problems_of(pages, read_scan) == [f"{file} could not be read: the file is empty."]


def test_in_a_file_of_several_pages_the_page_is_named_too(tmp_path):
    file = tmp_path / "a.tif"
    Image.new("L", (40, 30)).save(file, save_all=True, append_images=[Image.new("L", (40, 30), 255)])
    pages = pages_of(file)
    file.write_bytes(b"")
    named = [problem.partition(": ")[0] for problem in problems_of(pages, read_scan)]
    assert named == ["a-p0001.tif", "a-p0002.tif"]


def test_an_error_still_knows_its_page_when_it_comes_back_from_a_cluster():
    error = pickle.loads(pickle.dumps(PageError("a.png is empty.", "a.png")))
    assert str(error) == "a.png is empty."
    assert error.page == "a.png"
