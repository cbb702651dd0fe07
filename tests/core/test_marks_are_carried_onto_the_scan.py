"""A mark that was drawn on a turned or resized image lands on the same ink of the scan."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from PIL import ExifTags, Image, ImageOps

from faam_review.core.box import Box
from faam_review.core.carrying import carried_pixels, scaled, upright
from faam_review.core.marks import Mark, Origin
from faam_review.core.pixels import Pixels

SIZE = (13, 9)
masks = arrays(bool, SIZE[::-1])
orientations = st.integers(1, 8)


@given(masks, orientations)
def test_an_image_is_turned_upright_as_pillow_does_it(mask, orientation):
    image = Image.fromarray(mask)
    image.getexif()[ExifTags.Base.Orientation] = orientation
    assert np.array_equal(upright(mask, orientation), ImageOps.exif_transpose(image))


@given(masks, orientations, st.integers(1, 3))
def test_pixels_turn_and_grow_with_their_image(mask, orientation, zoom):
    expected = upright(mask, orientation).repeat(zoom, axis=0).repeat(zoom, axis=1)
    height, width = expected.shape
    assert carried_pixels(Pixels.of_mask(mask), SIZE, orientation, (width, height)) == Pixels.of_mask(expected)


@given(masks, st.integers(1, 30), st.integers(1, 30))
def test_at_any_size_a_piece_neither_vanishes_nor_breaks_nor_leaves_the_page(mask, width, height):
    page = Pixels.of_box(Box(0, 0, width, height))
    for piece in Pixels.of_mask(mask).pieces():
        carried = scaled(piece, SIZE, (width, height))
        assert len(carried.pieces()) == 1
        assert not carried - page


@given(orientations)
def test_a_box_lands_where_its_pixels_do(orientation):
    box = Box(1, 2, 5, 4)
    height, width = upright(np.zeros(SIZE[::-1]), orientation).shape
    onto = (2 * width, 2 * height)
    rough = Mark.of(box, Origin.IMPORTED).carried(SIZE, orientation, onto)
    exact = Mark.of(Pixels.of_box(box), Origin.IMPORTED).carried(SIZE, orientation, onto)
    assert rough.is_rough
    assert rough.region == exact.region
