"""A form is made from a dataclass of settings, and gives one back."""

from dataclasses import dataclass

import pytest
from PySide6.QtWidgets import QToolButton

from faam_review.core.settings import setting
from faam_review.gui.widgets.controls import Form


@dataclass(frozen=True)
class Method:
    level: int = setting(160, "Level", low=1, high=254, help="")
    weight: float = setting(1.0, "Weight", low=0.1, high=1000, help="")
    smooth: bool = setting(False, "Smooth", help="")
    gamma: float = setting(0.5, "Gamma", advanced=True, help="")


@pytest.fixture
def form(qtbot):
    form = Form()
    qtbot.addWidget(form)
    form.show_value(Method())
    form.show()
    return form


def test_showing_a_value_is_not_taken_for_an_edit(qtbot, form):
    with qtbot.assertNotEmitted(form.moved):
        form.show_value(Method(level=20, smooth=True))
    assert form.parts["level"].number.value() == 20
    assert form.parts["smooth"].isChecked()
    assert not form.is_busy


def test_a_typed_number_moves_the_slider_at_once_and_settles_after_a_pause(qtbot, form):
    dial = form.parts["level"]
    with qtbot.waitSignal(form.settled):
        dial.number.setValue(254)
        assert dial.slider.value() == dial.slider.maximum()
        assert form.value == Method(level=254)
        assert form.is_busy
    assert not form.is_busy


def test_the_slider_of_a_wide_range_is_logarithmic(form):
    slider = form.parts["weight"].slider
    slider.setValue(slider.maximum() // 2)
    assert form.value.weight == 10


def test_advanced_settings_are_folded_away(form):
    assert not form.parts["gamma"].isVisible()
    form.findChild(QToolButton).click()
    assert form.parts["gamma"].isVisible()
