"""Take a colleague's statements on one page or volume into the user's."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from faam_review.core.work import keys
from faam_review.core.work.keys import Key
from faam_review.core.work.statements import Ledger, View, Work, meaning_in, value_in
from faam_review.project.merging.blending import join_twins, share_corrections
from faam_review.project.merging.comparing import compare


class Dispute(NamedTuple):
    theirs: View
    keys: frozenset[Key]

    @property
    def at_stake(self) -> set[tuple[Key, str]]:
        """The keys, each with the meaning of their value."""
        return {(key, meaning_in(self.theirs, key)) for key in self.keys}


def disputes(work: Work) -> list[Dispute]:
    """All that colleagues have said and the user has neither taken nor overruled.

    It follows from the views as they are, so a conflict keeps up with any edit that is made before it is settled.
    """
    found: list[Dispute] = []
    listed: set[tuple[Key, str]] = set()
    for view in work.rivals:
        for difference in compare(work.ledger, work.shown, view):
            dispute = Dispute(view, difference.theirs | difference.contested)
            standing = {pair for pair in dispute.at_stake if work.ledger.upholds(view, pair[0])}
            # An earlier view of one colleague, or another's copy of it, often says the same.
            is_new = not listed.issuperset(standing or dispute.at_stake)
            if is_new and not all(key.ranks for key in dispute.keys):
                found.append(dispute)
                listed |= dispute.at_stake
    return found


def drop_spent_rivals(work: Work) -> None:
    needed = {id(dispute.theirs): dispute.theirs for dispute in disputes(work)}
    work.rivals = list(needed.values())


def _take(work: Work, view: View) -> bool:
    """What only they have changed. Returns whether there was any."""
    taken = [key for difference in compare(work.ledger, work.shown, view) for key in sorted(difference.theirs)]
    for key in taken:
        if key in view:
            work.shown[key] = view[key]
        else:
            del work.shown[key]
    return bool(taken)


def _take_all(work: Work) -> None:
    """One view may make way for another. This ends, since a value that stands is never given up."""
    while any([_take(work, view) for view in work.rivals]):  # noqa: C419 (Each view must have its turn.)
        pass


def _unheard(work: Work) -> Iterator[tuple[Key, View]]:
    """What stands though no view has it, as when two people have each undone the edit that the other was showing."""
    heard = {pair for dispute in disputes(work) for pair in dispute.at_stake}
    for key in work.ledger.keys:
        standing = work.ledger.standing(key)
        meanings = {one.meaning: {key: one} for one in standing} or {"": {}}
        for meaning, view in meanings.items():
            if key.subject != keys.READINGS and meaning != meaning_in(work.shown, key) and (key, meaning) not in heard:
                yield key, view


def _view_of_unheard(work: Work) -> View | None:
    unheard = dict(_unheard(work))
    if not unheard:
        return None
    view = {key: one for key, one in work.shown.items() if key not in unheard}
    for part in unheard.values():
        view |= part
    for key in unheard:
        shape = key.but(keys.SHAPE)
        if key.is_of_mark and value_in(view, key) and not value_in(view, shape):
            view |= work.ledger.view_of(one.id for one in work.ledger.on(shape) if one.value)
    return view


def _known(ledger: Ledger, view: View) -> View:
    return {key: known for key, one in view.items() if (known := ledger.by_id[one.id]).key == key}


def has_news(work: Work, theirs: Work) -> bool:
    return any(map(work.ledger.is_news, theirs.ledger))


def _hear(work: Work, views: Iterable[View]) -> None:
    work.rivals = [*views, *work.rivals]
    _take_all(work)
    drop_spent_rivals(work)


def combine(work: Work, theirs: Work) -> None:
    """Change `work`. Where they conflict it goes on showing its own, and theirs is among its rivals."""
    for statement in theirs.ledger:
        work.ledger.learn(statement)
    views = [_known(work.ledger, view) for view in (theirs.shown, *theirs.rivals)]
    join_twins(work.ledger, work.shown, views[0])
    share_corrections(work.ledger, work.shown, views[0])
    _hear(work, views)
    if rest := _view_of_unheard(work):
        work.rivals.append(rest)
        _hear(work, [])
