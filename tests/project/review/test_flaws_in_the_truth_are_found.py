"""Where the model and the ground truth disagree, there is an entry in "To check"."""

from faam_review.core.box import Box
from faam_review.core.marks import Mark, Origin
from faam_review.project.review import findings, mark_edits
from faam_review.project.review.page_review import Review


def test_a_removed_box_and_a_false_one_are_both_to_check(project):
    review = Review.of(project, project.pages()[0])
    removed = max(review.marks, key=lambda mark: (review.written_pixels(mark) & review.predicted).area)
    mark_edits.delete(project, [removed.id])
    false = Box(20, 20, 70, 60)
    with project.edit("Add a false box") as edit:
        edit.add_mark(review.page.id, Mark.of(false, Origin.IMPORTED))
    found = findings.findings(review.refreshed())
    missed = [finding.box for finding in found if finding.kind is findings.Kind.MISSED]
    empty = [finding.box for finding in found if finding.kind is findings.Kind.EMPTY]
    assert any(box.within(removed.box).area for box in missed)
    assert false in empty
