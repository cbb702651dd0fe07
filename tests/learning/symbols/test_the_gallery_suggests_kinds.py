"""A user ranks, groups and names marks by their likeness."""

import json

import cv2
import numpy as np
import pytest
from PySide6.QtWidgets import QFileDialog

from faam_review.core.errors import ReviewError
from faam_review.gui.views import gallery as gallery_view
from faam_review.learning.symbols import transformer
from faam_review.project.review import mark_edits, similarity
from faam_review.project.review.similarity import DESCRIBER
from tests.learning.symbols.three_kinds import KINDS, wobbly
from tests.support.driver import SHIFT, wait_until

TRUE_KINDS = 6 * KINDS
MARK_IDS = list(range(1, len(TRUE_KINDS) + 1))


def true_kind(mark_id):
    return TRUE_KINDS[mark_id - 1]


def write_page_with_boxed_marks(folder):
    rng = np.random.default_rng(1)
    page = np.full((500, 1000, 3), 235, np.uint8)
    boxes = []
    for index, kind in enumerate(TRUE_KINDS):
        row, column = divmod(index, 6)
        left = 50 + 150 * column
        top = 50 + 140 * row
        stroke = wobbly(rng, kind) + np.array([left, top], np.int32)
        cv2.polylines(page, [stroke], isClosed=False, color=(60, 60, 200), thickness=3)
        corners = [[left, top], [left + 80, top + 80]]
        boxes.append({"label": "handwritten_annotation", "shape_type": "rectangle", "points": corners})
    folder.mkdir()
    cv2.imwrite(str(folder / "a.png"), page)
    (folder / "a.json").write_text(json.dumps({"imagePath": "a.png", "shapes": boxes}))


@pytest.fixture
def gallery(user, tmp_path):
    """Of a page with six boxed marks of each kind, in turn."""
    write_page_with_boxed_marks(tmp_path / "scans")
    user.open(tmp_path / "scans")
    user.key("Ctrl+2")
    user.settle()
    return user.window.gallery


def stored_kinds(user):
    return [mark.kind for mark in user.state.project.marks(user.state.page)]


def name_mark(user, gallery, row, kind):
    user.pick(gallery.list, row)
    user.type(gallery.form.fields["kind"], kind)


def captions(gallery):
    return [gallery.model.index(row).data() for row in range(len(gallery.ids))]


def test_find_similar_puts_a_run_of_like_marks_first_and_grouping_keeps_them_together(user, gallery):
    order = gallery.similarity.order
    user.pick(gallery.list, 1)
    user.press("Find similar")
    user.settle()
    assert {true_kind(mark_id) for mark_id in gallery.ids[:6]} == {"down-bow"}
    assert order.currentIndex() == -1

    user.choose(order, "In reading order")
    user.settle()
    assert gallery.ids == MARK_IDS

    user.choose(order, "Unnamed, grouped")
    user.settle()
    kinds_with_groups = {(true_kind(mark_id), gallery.groups[mark_id]) for mark_id in gallery.ids}
    assert len(kinds_with_groups) == len(KINDS)


def test_imported_boxes_have_suggestions_with_no_labels_and_name_their_page(user, gallery):
    offered = user.state.project.settings.kinds
    assert set(gallery.suggested) == set(MARK_IDS)
    assert set(gallery.suggested.values()) <= set(offered)
    assert captions(gallery) == [f"{gallery.suggested[mark_id]}?\np. 1\na.png" for mark_id in MARK_IDS]
    assert not any(stored_kinds(user))

    user.pick(gallery.list, 0)
    assert gallery.form.fields["kind"].placeholderText() == f"{gallery.suggested[1]}?"
    assert gallery.form.fields["kind"].text() == ""


def test_the_users_kinds_take_over_and_stay_suggestions_until_confirmed(user, gallery):
    compared = gallery.compared
    for row, kind in enumerate(KINDS):
        name_mark(user, gallery, row, kind)
    user.settle()
    assert captions(gallery)[0] == "up-bow\np. 1\na.png"
    assert captions(gallery)[3] == "up-bow?\np. 1\na.png"
    assert stored_kinds(user)[3:] == [""] * 15

    user.pick(gallery.list, 0)
    user.pick(gallery.list, 17, SHIFT)
    user.press("Confirm 15 kinds")
    user.settle()
    assert stored_kinds(user) == TRUE_KINDS
    assert not gallery.form.confirm.isVisible()
    assert gallery.compared is compared

    user.key("Ctrl+Z")
    assert stored_kinds(user)[3:] == [""] * 15


def test_the_first_marks_show_before_all_are_found_and_stay_selected(user, gallery, monkeypatch):
    monkeypatch.setattr(gallery_view, "PORTION", 4)
    user.type(gallery.search, "nowhere")
    wait_until(lambda: not gallery.ids)
    shown = []
    gallery.model.rowsInserted.connect(lambda: shown.append(list(gallery.ids)))
    gallery.model.rowsInserted.connect(lambda: len(shown) == 1 and gallery.list.go_to(2))
    gallery.search.clear()
    wait_until(lambda: gallery.ids == MARK_IDS)
    assert shown == [MARK_IDS[:4], MARK_IDS]
    assert gallery.selected == [3]


def test_only_an_edited_page_is_read_again(project, monkeypatch):
    def marked():
        return [page for page in project.pages() if page.marks]

    earlier = similarity.shapes(project, marked())
    edited = marked()[1]
    mark_edits.delete(project, [project.written_marks(edited)[0].id])
    read = []
    key = similarity._key
    monkeypatch.setattr(similarity, "_key", lambda project, page, how: read.append(page.id) or key(project, page, how))
    later = similarity.shapes(project, marked(), earlier=earlier)
    assert read == [edited.id]
    afresh = similarity.shapes(project, marked())
    assert later.ids.tolist() == afresh.ids.tolist() != earlier.ids.tolist()
    assert np.array_equal(later.looks.light, afresh.looks.light)

    project.settings.set("sensitivity", 0.5, "Change the sensitivity")
    read.clear()
    similarity.shapes(project, marked(), earlier=later)
    assert len(read) == len(marked())


def test_marks_are_compared_again_when_one_has_gone(user, gallery):
    user.pick(gallery.list, 0)
    user.key("Delete")
    user.settle()
    assert gallery.compared.ids.tolist() == MARK_IDS[1:]


def test_the_gallery_does_not_analyse_a_large_project_unasked(at_work, monkeypatch):
    monkeypatch.setattr(similarity, "MOST_UNASKED", 1)
    at_work.state.project.database.run("UPDATE pages SET checked = ''")
    gallery = at_work.window.gallery
    at_work.key("Ctrl+2")
    at_work.settle()
    assert "on 2 more pages" in gallery.count.text()
    unasked = set(gallery.suggested)

    at_work.choose(gallery.similarity.order, "Unnamed, by suggested")
    at_work.settle()
    assert "more pages" not in gallery.count.text()
    assert set(gallery.ids) > unasked


def test_a_download_asks_first_and_offline_the_light_descriptor_is_used(user, gallery, monkeypatch):
    def offline(name, progress):
        raise ReviewError(f"{name} could not be downloaded.")

    monkeypatch.setattr(transformer, "is_installed", lambda: True)
    monkeypatch.setattr(transformer, "is_at_hand", lambda name: False)
    monkeypatch.setattr(transformer, "download", offline)

    user.choose(gallery.similarity.describer, "More closely")
    assert "90 MB" in user.answer("Download")
    user.settle()
    assert "compared as before" in user.answer()

    user.state.project.settings.set(DESCRIBER, transformer.USUAL, "As a project from elsewhere might have it")
    user.choose(gallery.similarity.order, "Unnamed, grouped")
    user.settle()
    assert "is not on this computer. Shapes are compared in the usual way" in gallery.count.text()


def test_a_trained_model_suggests_its_classes_in_a_project(run, user, gallery, strokes, tmp_path, monkeypatch):
    status, _ = run("symbols", strokes, "--backbone", "hog", "--out", tmp_path / "model")
    assert status == 0
    monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(tmp_path / "model"))

    user.choose(gallery.similarity.describer, "By my own model")
    user.settle()

    right = [kind == true_kind(mark_id) for mark_id, kind in gallery.suggested.items()]
    assert np.mean(right) > 0.9
