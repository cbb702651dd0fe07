"""Who made a mark, as the statements on it tell."""

from collections.abc import Iterable

from faam_review.core.credit import Credit, Making
from faam_review.core.marks import Mark, Origin
from faam_review.core.work import keys
from faam_review.core.work.keys import Key
from faam_review.core.work.statements import Ledger, Statement
from faam_review.formats.annotations.entries import dict_at
from faam_review.project.store.project import Project


def _has_changed(ledger: Ledger, statement: Statement) -> bool:
    """To settle a conflict is to state again what someone else has made."""
    earlier = (ledger.by_id[one] for one in statement.replaces if one in ledger.by_id)
    return all(one.meaning != statement.meaning for one in earlier)


def _lineage(ledger: Ledger, key: Key, is_own: set[str]) -> list[Statement]:
    """The statements that have led to the key's value, without those of a side that lost a conflict."""
    waiting = [one for one in ledger.on(key) if one.id in is_own]
    found: dict[str, Statement] = {}
    while waiting:
        statement = waiting.pop()
        if statement.id not in found and statement.value is not None:
            found[statement.id] = statement
            earlier = [ledger.by_id[one] for one in statement.replaces if one in ledger.by_id]
            waiting += [one for one in earlier if one.meaning == statement.meaning] or earlier
    return [one for one in found.values() if not one.is_undone and _has_changed(ledger, one)]


def _is_first(ledger: Ledger, statement: Statement) -> bool:
    return not any(ledger.by_id[one].value for one in statement.replaces if one in ledger.by_id)


def _names(statements: Iterable[Statement]) -> tuple[str, ...]:
    in_turn = sorted(statements, key=lambda one: (one.signature.at, one.signature.by))
    return tuple(dict.fromkeys(one.signature.by for one in in_turn if one.signature.by))


def making_of(mark: Mark, first_origins: Iterable[str]) -> Making:
    """A box that was accepted or tightened is "confirmed" too, but its outline is no prediction."""
    if mark.origin is Origin.CONFIRMED:
        began = set(first_origins)
        if began & {Origin.DRAWN, Origin.CORRECTED}:
            return Making.PERSON
        came_as_a_box = mark.raw and dict_at(mark.raw, "attributes").get("origin") != Origin.CONFIRMED
        return Making.IMPORTED if Origin.IMPORTED in began or came_as_a_box or mark.is_rough else Making.ACCEPTED
    return {Origin.IMPORTED: Making.IMPORTED, Origin.PREDICTED: Making.PREDICTED}.get(mark.origin, Making.PERSON)


def credit_of(project: Project, mark: Mark) -> Credit:
    work = project.work.on_mark(mark.id)
    ledger = work.ledger
    lineage: list[Statement] = []
    for statement in work.shown.values():
        alike = {one.id for one in (statement, *ledger.standing(statement.key)) if one.meaning == statement.meaning}
        lineage += _lineage(ledger, statement.key, alike)
    firsts = [one for one in lineage if _is_first(ledger, one)]
    births = [one for one in firsts if one.key.is_shape]
    making = making_of(mark, (one.value for one in firsts if one.key.aspect == keys.ORIGIN))
    born = {one.signature for one in births}
    later = [one for one in lineage if one not in births and (one.signature not in born or one not in firsts)]
    if making is Making.PERSON and not _names(births):  # An imported box that someone has put right.
        births = [one for one in lineage if one.key.is_shape]
    made_at = min(filter(None, (one.signature.at for one in births)), default="")
    return Credit(making, _names(births), made_at, _names(later), max((one.signature.at for one in later), default=""))
