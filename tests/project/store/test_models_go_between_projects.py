"""A model's file can be passed on, and opening one runs no code."""

import numpy as np
from PySide6.QtWidgets import QFileDialog


def test_a_model_goes_to_another_project_and_holds_no_pickle(at_work, tmp_path, monkeypatch):
    file = str(tmp_path / "a.faam-model")
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (file, ""))
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (file, ""))
    at_work.key("Ctrl+R")
    at_work.settle()
    margins = at_work.state.review.margins
    at_work.menu("Export the model…")
    at_work.open(at_work.state.page.scan.path)
    at_work.menu("Import a model…")
    at_work.settle()
    assert np.allclose(at_work.state.review.margins, margins)
    with np.load(file, allow_pickle=False) as entries:
        assert all(entries[name].dtype.kind == "f" for name in entries if name != "about.json")
