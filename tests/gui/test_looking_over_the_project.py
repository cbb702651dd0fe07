"""The gallery and Insights, and the way back from each to a page."""

from PySide6.QtWidgets import QFileDialog, QLabel, QTableWidget

from faam_review.gui.views.stack import ViewName
from tests.support.driver import SHIFT


def test_the_gallery_relabels_many_filters_and_jumps(at_work):
    gallery = at_work.window.gallery
    at_work.key("Ctrl+2")
    at_work.settle()
    count = len(gallery.ids)
    assert count == sum(page.marks for page in at_work.state.pages.values())

    at_work.pick(gallery.list, count - 3)
    at_work.pick(gallery.list, count - 1, SHIFT)
    at_work.type(gallery.form.fields["kind"], "down-bow")
    at_work.settle()
    at_work.choose(gallery.filters["kind"], "down-bow")
    at_work.settle()
    assert len(gallery.ids) == 3

    at_work.pick(gallery.list, 2)
    at_work.press("Show on its page")
    at_work.settle()
    assert at_work.state.page.name == "simulated-3.jpg"
    assert at_work.state.selected[0].kind == "down-bow"


def test_insights_open_examples_apply_the_search_and_save_a_report(at_work, tmp_path, monkeypatch):
    insights = at_work.window.insights
    at_work.key("Ctrl+3")
    at_work.settle()
    words = " ".join(label.text() for label in insights.findChildren(QLabel))
    assert "In a volume that it has not learnt from, the model finds" in words
    assert "too few to tell" in words
    causes = next(table for table in insights.findChildren(QTableWidget) if "cause" in table.accessibleName())
    commonest = max(range(causes.rowCount()), key=lambda row: int(causes.item(row, 1).text()))
    at_work.pick(causes, commonest, column=1)
    captions = [example.caption for example in insights.model.entries]
    assert captions == int(causes.item(commonest, 1).text()) * [causes.item(commonest, 0).text()]
    for title in ("Ink", "Features", "Collection", "Model"):
        at_work.tab(title, insights.tabs)
    at_work.settle()

    tables = insights.findChildren(QTableWidget)
    matrix = next(table for table in tables if table.accessibleName() == "Confusion matrix")
    at_work.pick(matrix, 1, column=2)
    assert len(insights.model.entries) == int(matrix.item(1, 2).text()) > 0

    report = tmp_path / "report.html"
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(report), ""))
    at_work.press("Save as a report")
    assert "<svg" in report.read_text()

    at_work.press("Use the best")
    at_work.settle()
    best = insights.figures["components"]["search"][0]
    in_use = at_work.state.project.models.active("default").about["svm"]
    assert in_use["c"] == best["c"]

    at_work.pick(insights.examples, 0)
    assert at_work.window.views.current is ViewName.PAGE
    assert at_work.canvas.overlay.focus == insights.model.entries[0][1]
