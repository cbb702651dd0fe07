"""Whatever a server offers, a page is fetched as large as it can be had."""

import numpy as np
import pytest

from faam_review.formats.scans import read_scan
from tests.support.library import SIZE, Reply, encoded


def shows(page, image):
    """But for the noise of JPEG."""
    expected = np.asarray(image)[..., ::-1].astype(int)
    scan = read_scan(page.scan)
    return scan.shape == expected.shape and np.percentile(np.abs(scan - expected), 99.5) < 12


SERVERS = {
    "version 3": {},
    "version 2": {"version": 2},
    "version 1": {"version": 1},
    "plain files": {"version": 0},
    "a cap on the width": {"caps": {"maxWidth": 200}},
    "a cap on the area, in version 2": {"version": 2, "caps": {"maxArea": 30_000}, "tile": None},
    "a cap that it does not state": {"silent_cap": 250, "tile": None},
    "only prepared tiles": {"level": 0},
    "only prepared tiles, in version 2": {"level": 0, "version": 2},
}


@pytest.mark.parametrize("server", SERVERS)
def test_each_kind_of_server_gives_the_whole_page(library, init, pages, server):
    vars(library).update(SERVERS[server])
    assert init(library.publish(library.manifest()), "--pages", "2") == (0, "Added 1 page.\n")
    (page,) = pages()
    assert shows(page, library.images[1])
    assert library.images_asked() == [2]


def test_an_uncapped_image_is_kept_byte_for_byte_and_costs_two_requests(library, init, pages):
    init(library.publish(library.manifest()), "--pages", "1")
    assert pages()[0].scan.path.read_bytes() == encoded(library.images[0])
    assert library.asked == ["/manifest", "/iiif/1/info.json", "/iiif/1/full/max/0/default.jpg"]
    assert all(agent.startswith("faam-review/") for agent in library.agents)


@pytest.mark.parametrize("status", [403, 500, 504])
def test_tiles_are_used_where_the_whole_image_is_too_much_for_the_server(library, init, pages, status):
    library.images[0] = library.images[0].resize((2100, 200))
    library.interfere = lambda path: Reply(status) if "/full/" in path else None
    assert init(library.publish(library.manifest()), "--pages", "1").status == 0
    assert shows(pages()[0], library.images[0])


def test_a_smaller_copy_is_taken_and_told_of_if_no_other_is_given_out(library, init, pages):
    vars(library).update(level=0, tile=None)
    done = init(library.publish(library.manifest()), "--pages", "1")
    assert done.status == 0
    assert "is 150 pixels wide. The library has it at 300" in done.said
    assert pages()[0].scan.size == (150, 210)


def test_a_smaller_copy_is_not_taken_for_a_failure_that_may_pass(library, init, pages):
    library.interfere = lambda path: Reply(500) if "max" in path or "/300," in path or "/0,0," in path else None
    address = library.publish(library.manifest())
    assert init(address, "--pages", "1").status == 1
    assert not pages()
    library.interfere = lambda path: None
    assert init(address, "--pages", "1").status == 0
    assert pages()[0].scan.size == SIZE


def test_a_service_is_found_behind_a_small_copy_and_needs_no_info(library, init, pages):
    library.version = 2
    unnamed = {"id": library.body(1)["id"], "type": "Image"}
    library.files["/iiif/2/info.json"] = Reply(404)
    assert init(library.publish(library.manifest([library.canvas(1, body=unnamed), library.canvas(2)]))).status == 0
    assert [page.scan.size for page in pages()] == [SIZE, SIZE]


def test_a_page_is_what_its_canvas_shows(library, init, pages):
    choice = {"type": "Choice", "items": [library.body(1), library.body(3)]}
    view = {"type": "ImageApiSelector", "region": "10,20,200,100", "rotation": "90"}
    turned = {"type": "SpecificResource", "source": library.body(2), "selector": view}
    sound = {"id": f"{library.site}/a.mp3", "type": "Sound"}
    canvases = [library.canvas(number, body=body) for number, body in enumerate([choice, turned, sound], 1)]
    assert init(library.publish(library.manifest(canvases))).status == 0
    first, second = pages()
    assert shows(first, library.images[0])
    assert shows(second, library.images[1].crop((10, 20, 210, 120)).rotate(-90, expand=True))


@pytest.mark.parametrize("path", ["/iiif/2/info.json", "/iiif/2/full/100,/0/default.jpg"])
def test_the_address_of_one_image_gives_one_page(library, init, pages, path):
    assert init(library.site + path).status == 0
    (page,) = pages()
    assert shows(page, library.images[1])
