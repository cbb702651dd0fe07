"""Statements, and which of them still stand. Only ancestry decides that, and never the time."""

from __future__ import annotations

import secrets
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cached_property
from typing import Any, NamedTuple

from faam_review.core.work.keys import NAME_LENGTH, Key, meaning_of, name_for


class Signature(NamedTuple):
    """Both are empty for what was imported, or made before names were kept."""

    by: str = ""
    at: str = ""
    """In ISO 8601, by that person's clock."""

    @staticmethod
    def now(by: str) -> Signature:
        return Signature(by, datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ"))


UNSIGNED = Signature()


@dataclass(frozen=True, eq=False)
class Statement:
    id: str
    """The same in every project that has it."""
    key: Key
    value: Any
    """As JSON holds it. None takes a value away."""
    replaces: tuple[str, ...] = ()
    """The ids of the statements on the same key that its author has overruled."""
    signature: Signature = UNSIGNED
    turns: int = 0
    """How often it was undone or redone. It only grows, so of two copies the higher is the later."""

    @staticmethod
    def new(key: Key, value: Any, replaces: Iterable[str], signature: Signature) -> Statement:
        return Statement(secrets.token_hex(NAME_LENGTH // 2), key, value, tuple(replaces), signature)

    @staticmethod
    def derived(
        key: Key, value: Any, replaces: Iterable[str] = (), source: str = "", signature: Signature = UNSIGNED
    ) -> Statement:
        """One that any project would make alike, from the same facts and the same `source`."""
        replaced = tuple(sorted(replaces))
        return Statement(name_for(key, meaning_of(key, value), replaced, source), key, value, replaced, signature)

    @cached_property
    def meaning(self) -> str:
        return meaning_of(self.key, self.value)

    @property
    def is_undone(self) -> bool:
        return self.turns % 2 == 1

    @property
    def is_given(self) -> bool:
        """Whether it only records a value that no known edit has made, as after an import."""
        return self.id == Statement.derived(self.key, self.value, self.replaces).id


View = dict[Key, Statement]
"""A page or a volume as someone has it. A key that it lacks is one of which they know nothing."""


def value_in(view: View, key: Key) -> Any:
    return view[key].value if key in view else None


def meaning_in(view: View, key: Key) -> str:
    return view[key].meaning if key in view else ""


class Ledger:
    """All statements on one page or volume, in the order in which they became known."""

    def __init__(self, statements: Iterable[Statement] = ()) -> None:
        self.by_id: dict[str, Statement] = {}
        self._by_key: dict[Key, dict[str, Statement]] = {}
        self._standing: dict[Key, list[Statement]] = {}
        for statement in statements:
            self.learn(statement)

    def __iter__(self) -> Iterator[Statement]:
        return iter(self.by_id.values())

    @property
    def keys(self) -> list[Key]:
        return list(self._by_key)

    def view_of(self, ids: Iterable[str]) -> View:
        return {self.by_id[one].key: self.by_id[one] for one in ids}

    def on(self, key: Key) -> list[Statement]:
        return list(self._by_key.get(key, {}).values())

    def is_news(self, statement: Statement) -> bool:
        known = self.by_id.get(statement.id)
        return known is None or (known.key == statement.key and known.turns < statement.turns)

    def learn(self, statement: Statement) -> Statement:
        """Returns it as it is known from now on."""
        if self.is_news(statement):
            self.by_id[statement.id] = statement
            self._by_key.setdefault(statement.key, {})[statement.id] = statement
            self._standing.pop(statement.key, None)
        return self.by_id[statement.id]

    def ancestors(self, key: Key, statements: Iterable[Statement]) -> set[str]:
        """The ids of all that they replace, at first or second hand."""
        known = self._by_key.get(key, {})
        found: set[str] = set()
        waiting = [earlier for statement in statements for earlier in statement.replaces]
        while waiting:
            earlier = waiting.pop()
            if earlier in known and earlier not in found:
                found.add(earlier)
                waiting += known[earlier].replaces
        return found

    def _not_replaced(self, key: Key) -> list[Statement]:
        made = [statement for statement in self.on(key) if not statement.is_undone]
        replaced = self.ancestors(key, made)
        return sorted((one for one in made if one.id not in replaced), key=lambda one: one.id)

    def standing(self, key: Key) -> list[Statement]:
        """Those that are neither undone nor overruled. If they differ in meaning, people disagree."""
        if key not in self._standing:
            standing = self._not_replaced(key)
            if key.ranks and standing:
                furthest = max((one.value for one in standing), key=key.ranks.index)
                standing = [one for one in standing if one.value == furthest]
            self._standing[key] = standing
        return self._standing[key]

    def upholds(self, view: View, key: Key) -> bool:
        """Whether what a view has for the key still stands."""
        standing = self.standing(key)
        if not standing:
            return value_in(view, key) is None
        return key in view and any(one.meaning == view[key].meaning for one in standing)

    def overruled_by_leaving(self, key: Key, *meanings: str) -> list[str]:
        """The ids that a new statement replaces, if its author had values of these meanings before them."""
        left = [one for one in self.on(key) if not one.is_undone and (key.ranks or one.meaning in meanings)]
        implied = self.ancestors(key, left)
        return [one.id for one in left if one.id not in implied]

    def account_for(self, key: Key, value: Any, is_in_dispute: bool) -> Statement | None:
        """The statement behind a value that a project shows. If no edit has made it, one is added.

        Only during a conflict can a project show what its author has undone since.
        """
        meaning = meaning_of(key, value)
        for statement in [*self.standing(key), *reversed(self.on(key))]:
            if statement.meaning == meaning and (is_in_dispute or not statement.is_undone):
                return statement
        if value is None:
            return None
        gaps = [one.id for one in self.standing(key) if one.value is None]
        return self.learn(Statement.derived(key, value, gaps))


@dataclass
class Work:
    """What a project knows of one page or volume."""

    ledger: Ledger
    shown: View
    """What its marks, corrections and so on are."""
    rivals: list[View]
    """Colleagues' views that conflict with that, the last to be merged first."""
