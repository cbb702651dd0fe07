"""With stand-ins for a graphics card, and a clock that only they move."""

from types import SimpleNamespace

import numpy as np
import onnxruntime
import pytest

from faam_review.vision import accelerators
from faam_review.vision.onnx import on_the_processor
from faam_review.vision.separators.network import EXACT_WEIGHTS, WEIGHTS

TILE = np.ones((3, 80, 80), np.float32)


class Machine:
    def __init__(self):
        self.now = 0
        self.card_seconds = 1
        self.card_answer = lambda darkness: darkness[0]
        self.last_used = None

    def processor(self, darkness):
        self.now += 10
        self.last_used = "processor"
        return darkness[0]

    def run(self, _outputs, inputs):
        self.now += self.card_seconds
        self.last_used = "card"
        return [self.card_answer(inputs["darkness"][0])[None, None]]

    def chosen(self):
        network = accelerators.fastest(EXACT_WEIGHTS, self.processor)
        network(TILE)
        return self.last_used


def out_of_memory(_darkness):
    raise RuntimeError("out of memory")


@pytest.fixture
def offered(monkeypatch):
    monkeypatch.setattr(
        onnxruntime, "get_available_providers", lambda: [*accelerators.PROVIDERS, "CPUExecutionProvider"]
    )


@pytest.fixture
def machine(offered, monkeypatch):
    machine = Machine()
    monkeypatch.setattr(accelerators, "new_session", lambda *_, **__: machine)
    monkeypatch.setattr(accelerators, "time", SimpleNamespace(perf_counter=lambda: machine.now))
    return machine


def test_a_quick_card_is_used(machine):
    assert machine.chosen() == "card"


def test_a_slow_card_is_not(machine):
    machine.card_seconds = 20
    assert machine.chosen() == "processor"


@pytest.mark.parametrize(
    "answer", [out_of_memory, lambda darkness: -darkness[0], lambda darkness: darkness[0] * np.nan]
)
def test_a_faulty_card_is_not(machine, answer):
    machine.card_answer = answer
    assert machine.chosen() == "processor"


def test_the_processor_takes_over_when_the_card_fails_later(machine):
    network = accelerators.fastest(EXACT_WEIGHTS, machine.processor)
    machine.card_answer = out_of_memory
    assert np.array_equal(network(TILE), TILE[0])


def test_a_missing_driver_costs_no_word(offered, capfd):
    network = accelerators.fastest(EXACT_WEIGHTS, on_the_processor(WEIGHTS))
    assert np.isfinite(network(TILE)).all()
    assert capfd.readouterr() == ("", "")


def test_the_exact_weights_pass_for_the_rounded_ones():
    exact, rounded = (accelerators._trial(on_the_processor(weights))[1] for weights in (EXACT_WEIGHTS, WEIGHTS))
    assert np.corrcoef(exact, rounded)[0, 1] > accelerators.LEAST_AGREEMENT
