"""When two people prove to have done one page apart, keep the marks of each as they were before the merge."""

from collections.abc import Collection
from typing import Any

from faam_review.core.pages import Status
from faam_review.core.work import keys
from faam_review.core.work.keys import Key, name_for
from faam_review.core.work.shapes import mark_in
from faam_review.core.work.statements import Statement, Work, value_in
from faam_review.project.merging.credits import making_of


def _is_finished(work: Work) -> bool:
    return Status(value_in(work.shown, keys.STATUS) or Status.NEW).is_finished


def _has_done_the_page(work: Work, other: Work) -> bool:
    """By finishing it, or by ground truth of their own that was made in another tool."""
    own = [one for one in work.shown.values() if one.value and one.id not in other.ledger.by_id]
    if _is_finished(work):
        return any(one.key.is_of_ink or one.key == keys.STATUS for one in own)
    return bool(value_in(work.shown, keys.BOXED)) and any(one.key.is_shape and one.is_given for one in own)


def _has_readings(work: Work) -> bool:
    return any(key.subject == keys.READINGS for key in work.ledger.keys)


def _reading(work: Work, by: str, written: Collection[str]) -> Statement:
    marks: list[Any] = []
    for key in work.shown:
        if key.is_shape and (mark := mark_in(work.shown, key.subject)) and mark.category in written:
            origins = (one.value for one in work.ledger.on(key.but(keys.ORIGIN)) if not one.replaces)
            marks.append([list(mark.box), mark.kind, str(making_of(mark, origins))])
    marks.sort()
    finishing = work.shown[keys.STATUS] if _is_finished(work) else None
    # Each project may take it at another time. By its name, the two are still one person's.
    name = finishing.id if finishing and not finishing.is_given else name_for(marks)
    by = (finishing and finishing.signature.by) or by
    return Statement.derived(Key(keys.READINGS, name), {"by": by, "marks": marks})


def readings_of(mine: Work, theirs: Work, names: tuple[str, str], written: Collection[str]) -> list[Statement]:
    """None, unless both have done the page and neither has seen an edit of the other's to its marks."""
    common = (one for one in theirs.ledger if one.id in mine.ledger.by_id)
    have_met = any((one.key.is_of_ink or one.key == keys.STATUS) and one.signature.at for one in common)
    if have_met or not (_has_done_the_page(mine, theirs) and _has_done_the_page(theirs, mine)):
        return []
    sides = zip((mine, theirs), names, strict=True)
    return [_reading(work, by, written) for work, by in sides if not _has_readings(work)]
