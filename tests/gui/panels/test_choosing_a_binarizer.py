"""Under Ink, the user compares binarizers, tunes them by example and keeps presets."""

import numpy as np
import pytest
from PySide6.QtWidgets import QFileDialog

from faam_review.vision.binarizers import BINARIZERS
from faam_review.vision.binarizers.clahe import Clahe
from faam_review.vision.binarizers.otsu import Otsu
from faam_review.vision.binarizers.sauvola import Sauvola
from faam_review.vision.pipeline import Pipeline
from tests.support.driver import SHIFT, click_entry, middle
from tests.support.pieces import loose_print


def test_methods_are_compared_side_by_side_and_one_is_adopted(at_work):
    at_work.tab("Ink")
    at_work.press("Compare")
    at_work.settle()
    cells = at_work.dialog.cells
    assert len(cells) == len(BINARIZERS) + 1
    assert not any(cell.icon().isNull() for cell in cells)

    at_work.answer("Sauvola")
    at_work.settle()
    assert at_work.state.pipeline.binarizer == Sauvola()
    assert at_work.dial("Strictness")

    whole = at_work.picture()
    at_work.page_view.ink.wipe.setValue(50)
    at_work.settle()
    _, changed_columns = np.nonzero((at_work.picture() != whole).any(axis=2))
    edge = np.percentile(changed_columns, 99)  # Further right, scaling may round a few pixels the other way.
    assert edge == pytest.approx(whole.shape[1] / 2, abs=12)


def test_scribbles_find_better_settings_in_one_step_to_undo(at_work):
    state = at_work.state
    ink = loose_print(state.review)
    x, y = middle(ink)
    poor = Pipeline(Otsu(shift=-100))
    at_work.tab("Ink")
    at_work.page_view.ink.keep(poor)
    at_work.settle()

    at_work.press("Tune by example")
    at_work.drag((x - 15, y), (x + 15, y))
    at_work.drag((20, 20), (20, 200), keys=SHIFT)
    at_work.key("Return")
    at_work.settle()
    assert "fits your examples best" in at_work.news
    assert (state.review.analysis.components.runs & ink).area > 0.6 * ink.area

    at_work.key("Ctrl+Z")
    assert state.pipeline == poor


def choose_among_the_presets(user, entry):
    menu = user.page_view.ink.binarizer_choice.presets.menu()
    menu.popup(user.window.pos())
    action = next(action for action in menu.actions() if action.text().startswith(entry))
    click_entry(menu, action)


def test_a_preset_is_saved_and_offered_on_other_pages(at_work, monkeypatch):
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda parent, title, file, kinds: (file, ""))
    tuned = Pipeline(Clahe(clip=3.5))
    at_work.tab("Ink")
    at_work.page_view.ink.keep(tuned)
    at_work.go_to("simulated-1")
    choose_among_the_presets(at_work, "Save these")
    at_work.go_to("simulated-2")
    choose_among_the_presets(at_work, "My preset")
    assert at_work.state.pipeline == tuned
