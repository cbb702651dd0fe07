"""Whether two things that were said apart lay claim to the same ink."""

from functools import cached_property

from faam_review.core.box import Box
from faam_review.core.marks import NOT_HANDWRITING
from faam_review.core.pages import Status
from faam_review.core.pixels import Pixels
from faam_review.core.work import keys
from faam_review.core.work.shapes import decoded, mark_of_shape
from faam_review.core.work.statements import Statement, View

SHARED_INK = 0.2
"""The share of the smaller of two masks that both must have. Less is where two neighbours touch."""
SHARED_BOX = 0.5
"""The same where one is a box or polygon. Those are drawn loosely, and so reach further over their neighbours."""
SAME_BOX = 0.5
"""The intersection over union at which rejected ink is what a box was drawn round, and not some print inside it."""


class Stake:
    """What a mark, a correction or "no handwriting" says of some ink."""

    def __init__(self, statement: Statement) -> None:
        self.statement = statement
        self.is_whole_page = statement.key == keys.STATUS
        self.mark = mark_of_shape(statement.value) if statement.key.is_of_mark else None

    @cached_property
    def pixels(self) -> Pixels:
        return self.mark.region if self.mark else decoded(self.statement.value["pixels"])

    @cached_property
    def box(self) -> Box:
        return self.mark.box if self.mark else self.pixels.box

    @property
    def is_rough(self) -> bool:
        return bool(self.mark and self.mark.is_rough)

    @property
    def other_category(self) -> str:
        """Empty for handwriting, and for a correction. Other marks clash only with their like."""
        return self.mark.category if self.mark and self.mark.category in NOT_HANDWRITING else ""


def is_staking(key: keys.Key) -> bool:
    return key.is_shape or key == keys.STATUS


def stake_in(view: View, key: keys.Key) -> Stake | None:
    statement = view.get(key)
    if statement is None or statement.value is None or (key == keys.STATUS and statement.value != Status.CLEAN):
        return None
    return Stake(statement)


def clash(one: Stake | None, other: Stake | None) -> bool:
    if one is None or other is None:
        return False
    if one.is_whole_page or other.is_whole_page:
        return any(stake.mark and not stake.other_category for stake in (one, other))
    if not one.box.meets(other.box) or one.other_category != other.other_category:
        return False
    if not (one.mark or other.mark) and one.statement.value["label"] == other.statement.value["label"]:
        return False
    is_rough = one.is_rough or other.is_rough
    if is_rough and not (one.mark and other.mark):
        return one.box.iou(other.box) >= SAME_BOX
    shared = (one.pixels & other.pixels).area
    return shared >= (SHARED_BOX if is_rough else SHARED_INK) * min(one.pixels.area, other.pixels.area)
