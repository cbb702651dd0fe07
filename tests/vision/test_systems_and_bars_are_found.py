import cv2
import numpy as np
import pytest

from faam_review.core.box import Box
from faam_review.core.placement import Overrules
from faam_review.vision.page.placing import placed
from faam_review.vision.page.scan import Scan
from faam_review.vision.systems.finding import find_systems
from tests.support.drawn_music import LEFT, RIGHT, SPACE, STAFF, STAFF_TO_STAFF, Sheet, piano_page


def found_on(grey, likelihood=None, angle=0.0):
    return find_systems(placed(Scan(grey), Overrules(angle=angle, negative=False, paper=())), likelihood)


def staves_and_bars(page):
    return [(len(system.staves), system.bars) for system in page.systems]


def columns(system):
    return [barline.top[0] for barline in system.barlines]


def test_a_system_runs_from_its_top_line_to_its_bottom_line():
    first, second = found_on(piano_page()).systems
    assert first.box == pytest.approx(Box(LEFT, 101, RIGHT, 101 + STAFF_TO_STAFF + STAFF), abs=4)
    assert columns(first) == pytest.approx([400, 650, 880], abs=2)
    assert columns(second) == pytest.approx([450, 800], abs=2)


def test_the_staves_of_a_part_stay_apart_though_their_barlines_line_up():
    sheet = Sheet()
    for top in (100, 280, 460):
        sheet.system(top, (400, 750, RIGHT))
    assert staves_and_bars(found_on(sheet.grey)) == [(1, 3)] * 3


def test_the_opening_line_joins_a_choir_whose_barlines_are_broken():
    sheet = Sheet().system(100, (400, 750, RIGHT), staves=4, through=False)
    assert staves_and_bars(found_on(sheet.grey)) == [(4, 3)]


def test_a_frame_joins_no_staves():
    sheet = Sheet().system(100, (400, 750, RIGHT)).system(280, (520, 870, RIGHT))
    sheet.line(LEFT - SPACE, 20, 880)
    assert staves_and_bars(found_on(sheet.grey)) == [(1, 3), (1, 3)]


def test_the_stubs_of_the_facing_page_are_no_part_of_a_staff():
    sheet = Sheet().system(100, (400, 750, RIGHT))
    sheet.grey[:, :30] = sheet.grey[:, 90:120]
    assert found_on(sheet.grey).systems[0].box.x0 == pytest.approx(LEFT, abs=4)


def test_nor_is_a_long_stub_that_runs_off_the_scan():
    sheet = Sheet().system(100, (600, 850, RIGHT), left=260)
    sheet.grey[:, :190] = sheet.grey[:, 270:271]
    (system,) = found_on(sheet.grey).systems
    assert system.box.x0 == pytest.approx(260, abs=4)


def test_barlines_count_where_all_of_them_overshoot():
    sheet = Sheet()
    for top in (100, 320, 540):
        sheet.system(top, (400, 750, RIGHT))
        for x in (400, 750, RIGHT):
            sheet.line(x, top, top + STAFF + 3 * SPACE)
    assert staves_and_bars(found_on(sheet.grey)) == [(1, 3)] * 3


def test_unbarred_staves_are_joined_by_an_opening_line_and_not_by_a_frame():
    sheet = Sheet().system(100, ()).system(280, ()).system(520, (), staves=2)
    sheet.line(LEFT - 2 * SPACE, 20, 880)
    assert staves_and_bars(found_on(sheet.grey)) == [(1, 1), (1, 1), (2, 1)]


def test_a_lone_half_note_before_a_repeat_sign_is_a_bar():
    sheet = Sheet().system(100, (310, 320, 700, RIGHT), notes=(380, RIGHT))
    sheet.line(308, 100, 100 + STAFF, width=7)
    for x in (166, 186, 204):
        sheet.sharp(x, 124)
    cv2.ellipse(sheet.grey, (256, 140), (11, 7), -20, 0, 360, 20, 2, cv2.LINE_AA)
    assert found_on(sheet.grey).systems[0].bars == 3


def test_a_barline_that_is_broken_on_one_staff_counts():
    grey = piano_page()
    grey[119:131, 640:660] = 235
    assert found_on(grey).systems[0].bars == 4


def test_the_bare_staff_after_the_last_barline_is_no_bar():
    assert staves_and_bars(found_on(Sheet().system(100, (400, 750), notes=(200, 750)).grey)) == [(1, 2)]


def test_a_double_bar_counts_once_and_signatures_make_no_bar():
    sheet = Sheet().system(100, (200, 210, 600, 610, 1020), notes=(260, 1000))
    sheet.line(198, 100, 100 + STAFF, width=7)
    for step, x in enumerate((1045, 1068, 1091)):
        sheet.sharp(x, 108 + 12 * step)
    (system,) = found_on(sheet.grey).systems
    assert columns(system) == pytest.approx([605], abs=3)


def test_a_bar_that_goes_on_in_the_next_system_counts():
    assert staves_and_bars(found_on(Sheet().system(100, (500, 960)).grey)) == [(1, 3)]


def test_a_pencilled_line_is_no_barline():
    sheet = Sheet().system(100, (400, 750, RIGHT), notes=(200, 400))
    sheet.line(550, 80, 190, tone=120)
    sheet.line(900, 100, 100 + STAFF, tone=60)
    likelihood = np.zeros_like(sheet.grey)
    likelihood[100 : 100 + STAFF, 896:904] = 255
    assert columns(found_on(sheet.grey, likelihood).systems[0]) == pytest.approx([400, 750], abs=2)


def test_a_curled_staff_is_followed():
    grey = piano_page()
    ys, xs = np.indices(grey.shape, np.float32)
    curled = cv2.remap(grey, xs, ys - 40 * (xs / RIGHT) ** 3, cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)
    page = found_on(curled)
    assert staves_and_bars(page) == [(2, 4), (2, 3)]
    for x, y in page.systems[0].staves[0].middle:
        assert y == pytest.approx(101 + STAFF / 2 + 40 * (x / RIGHT) ** 3, abs=4)


@pytest.mark.parametrize("quarters", [1, 2])
def test_a_turned_page_is_read_from_its_own_top_left(quarters):
    mark = np.zeros_like(piano_page())
    mark[480:500, 500:540] = 1
    page = found_on(np.rot90(piano_page(), -quarters).copy(), angle=90.0 * quarters)
    x, y, width, height = cv2.boundingRect(np.rot90(mark, -quarters).copy())
    assert staves_and_bars(page) == [(2, 4), (2, 3)]
    assert page.place(Box(x, y, x + width, y + height))[:4] == (1, 0, "above", 1)


def test_an_opening_is_read_page_by_page():
    other = Sheet().system(100, (600, RIGHT), staves=2).system(520, (RIGHT,), staves=2).grey
    assert [system.bars for system in found_on(np.hstack([piano_page(), other])).systems] == [4, 3, 2, 1]


def test_a_coda_after_a_break_is_a_system_of_its_own():
    sheet = Sheet().system(100, (400, 750, RIGHT))
    sheet.system(300, (350, 550), right=550).system(298, (RIGHT,), left=650)
    assert [system.bars for system in found_on(sheet.grey).systems] == [3, 2, 1]


@pytest.mark.parametrize("shape", [(1, 1), (30, 2000), (2000, 30), (600, 400)])
def test_a_page_without_staves_has_no_systems(shape):
    noise = np.random.default_rng(0).integers(0, 256, shape, np.uint8)
    assert find_systems(Scan(noise, space=12.0)).systems == ()


def test_a_roll_that_is_too_long_has_no_systems_rather_than_failing():
    roll = np.tile(piano_page()[70:200, 200:1100], (1, 50))
    assert find_systems(Scan(roll, space=SPACE)).systems == ()


def test_any_scrap_of_a_page_is_answered():
    rng = np.random.default_rng(0)
    grey = piano_page()
    for _ in range(25):
        top, left = rng.integers(0, 700), rng.integers(0, 1000)
        scrap = grey[top : top + rng.integers(40, 400), left : left + rng.integers(40, 700)].copy()
        for system in find_systems(Scan(scrap, space=SPACE)).systems:
            assert system.box.meets(Box(0, 0, *scrap.shape[::-1]))
