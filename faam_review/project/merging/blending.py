"""Differences that need no person's answer. Each is ended by statements that both projects would make alike."""

from faam_review.core.work import keys
from faam_review.core.work.keys import Key
from faam_review.core.work.shapes import decoded
from faam_review.core.work.statements import Ledger, Statement, View, meaning_in, value_in


def _lone_marks(ledger: Ledger, view: View, other: View) -> dict[str, str]:
    """By the meaning of its shape, the subject of each mark that only `view` has."""
    shapes = (one for key, one in sorted(view.items()) if key.is_shape and key.is_of_mark and one.value)
    return {one.meaning: one.key.subject for one in shapes if one.key not in other and ledger.upholds(view, one.key)}


def _rename(ledger: Ledger, view: View, subject: str, heir: str) -> None:
    for aspect in keys.MARK_ASPECTS:
        key = Key(subject, aspect)
        if value_in(view, key) is not None:
            was = view[key]
            replaced = ledger.overruled_by_leaving(key, was.meaning)
            view[key] = ledger.learn(Statement.derived(key, None, replaced, source=heir))
            copy = Statement.derived(Key(heir, aspect), was.value, source=was.id, signature=was.signature)
            view[copy.key] = ledger.learn(copy)


def join_twins(ledger: Ledger, mine: View, theirs: View) -> None:
    """Two people may come to one outline by different ways. That is one mark, with what each has said of it."""
    my_marks, their_marks = _lone_marks(ledger, mine, theirs), _lone_marks(ledger, theirs, mine)
    for meaning in sorted(my_marks.keys() & their_marks.keys()):
        my_subject, their_subject = my_marks[meaning], their_marks[meaning]
        if my_subject < their_subject:
            _rename(ledger, theirs, their_subject, my_subject)
        else:
            _rename(ledger, mine, my_subject, their_subject)


def _has_shrunk(ledger: Ledger, statement: Statement) -> bool:
    earlier = [ledger.by_id[one] for one in statement.replaces if one in ledger.by_id]
    return bool(earlier) and all(one.value and one.meaning != statement.meaning for one in earlier)


def share_corrections(ledger: Ledger, mine: View, theirs: View) -> None:
    """Where each has taken other ink out of one correction, what both have left in it stays."""
    for key in [key for key in mine if key.is_shape and not key.is_of_mark and key in theirs]:
        sides = (mine[key], theirs[key])
        both_stand = ledger.upholds(mine, key) and ledger.upholds(theirs, key)
        if meaning_in(mine, key) == meaning_in(theirs, key) or not both_stand:
            continue
        if all(_has_shrunk(ledger, side) for side in sides):
            one, other = (side.value for side in sides)
            rest = one and other and decoded(one["pixels"]) & decoded(other["pixels"])
            value = one | {"pixels": rest.encode()} if rest else None
            replaced = ledger.overruled_by_leaving(key, *(side.meaning for side in sides))
            mine[key] = theirs[key] = ledger.learn(Statement.derived(key, value, replaced))
