"""The one list of crops behind "To check", the gallery, Insights and the preview of tightening."""

from PySide6.QtCore import QItemSelection, QItemSelectionModel, QModelIndex
from PySide6.QtGui import QIcon

from faam_review.gui.widgets.crop_list import ASPECT, CropList, CropModel
from faam_review.gui.widgets.parts import Role
from faam_review.project.review.pictures import CROP


def list_of(qtbot, entries, picture=lambda _: QIcon(), **options):
    model = CropModel(picture=picture, caption=str, **options)
    view = CropList("Crops", model, crop_width=100)
    qtbot.addWidget(view)
    model.show_entries(entries)
    return view


def test_of_250_000_entries_only_those_on_screen_are_pictured(qtbot):
    pictured = set()

    def picture(entry):
        pictured.add(entry)
        return QIcon()

    view = list_of(qtbot, range(250_000), picture, portion=600)
    view.resize(500, 300)
    view.grab()
    assert view.model().rowCount() == 600
    assert 0 < len(pictured) < 50


def test_portions_follow_until_the_last_entry(qtbot):
    view = list_of(qtbot, range(25), portion=10)
    model = view.model()
    row_counts = [model.rowCount()]
    while model.canFetchMore(QModelIndex()):
        model.fetchMore(QModelIndex())
        row_counts.append(model.rowCount())
    assert row_counts == [10, 20, 25]


def test_without_a_portion_the_last_entry_can_be_reached_at_once(qtbot):
    view = list_of(qtbot, range(1000))
    view.go_to(999)
    assert view.selected == [999]


def test_the_selection_is_given_as_entries_and_goes_with_them(qtbot):
    view = list_of(qtbot, list("abcdef"))
    model = view.model()
    for first, last in ((0, 1), (4, 5)):
        span = QItemSelection(model.index(first), model.index(last))
        view.selectionModel().select(span, QItemSelectionModel.SelectionFlag.Select)
    assert view.selected == list("abef")
    model.show_entries(list("xy"))
    assert view.selected == []


def test_a_tooltip_is_never_taken_for_markup(qtbot):
    view = list_of(qtbot, ["<b>forte", ""], tooltip=str)
    model = view.model()
    assert "&lt;b&gt;forte" in model.index(0).data(Role.ToolTipRole)
    assert model.index(1).data(Role.ToolTipRole) is None


def test_cells_have_the_proportions_of_the_crops_that_fill_them():
    width, height = CROP
    assert height / width == ASPECT
