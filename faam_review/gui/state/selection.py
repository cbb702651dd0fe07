"""Which marks and predictions are selected, and which of them the next key acts on."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum, auto

from faam_review.core.marks import Mark
from faam_review.project.review.page_review import Review, is_predicted


class Grasp(Enum):
    """How a selection came about."""

    LOOSE = auto()
    """It is what the last edit made. It gives way to the mark under the pointer."""
    HELD = auto()
    """The user chose it."""
    STEPPED = auto()
    """The user went to it by key, and so an answer goes on to the next."""


@dataclass(frozen=True)
class Selection:
    marks: Sequence[Mark] = field(default_factory=list)
    grasp: Grasp = Grasp.LOOSE

    @property
    def is_firm(self) -> bool:
        return bool(self.marks) and self.grasp is not Grasp.LOOSE

    def highlighted(self, pointed: Mark | None) -> list[Mark]:
        return [pointed] if pointed and not self.is_firm else list(self.marks)

    def on(self, review: Review) -> "Selection":
        """What is still there of it after an edit, as it is now."""
        marks = (review.by_id.get(mark.id) or _still_undecided(mark, review) for mark in self.marks)
        return Selection([mark for mark in marks if mark], self.grasp)


def _still_undecided(mark: Mark, review: Review) -> Mark | None:
    """Ink that the model only nearly predicts can be selected too, though the review does not list it."""
    if not is_predicted(mark) or review.page.status.is_finished:
        return None
    return None if mark.region & review.decided or mark.region & review.predicted else mark
