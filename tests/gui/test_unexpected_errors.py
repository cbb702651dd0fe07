"""A bug is told plainly and logged, and the window goes on working."""

import sys

import pytest

from faam_review.gui.application import catch_errors


@pytest.mark.qt_no_exception_capture
def test_an_unexpected_error_is_a_plain_dialog_and_a_log_entry(at_work, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    monkeypatch.setattr("platformdirs.user_log_path", lambda _: tmp_path)
    catch_errors(at_work.window)
    at_work.state.jobs.start("doomed", lambda _: 1 / 0, print)
    at_work.settle()
    assert "Something unexpected" in at_work.answer()
    assert "ZeroDivisionError" in (tmp_path / "faam-review.log").read_text()
    at_work.go_to("simulated-2")
    assert at_work.state.review
