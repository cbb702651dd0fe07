"""What a colleague's view of a page or volume has that the user's lacks, and which of that is a conflict."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from faam_review.core.work import keys
from faam_review.core.work.keys import Key
from faam_review.core.work.statements import Ledger, View, meaning_in, value_in
from faam_review.project.merging.clashes import clash, is_staking, stake_in


@dataclass(frozen=True)
class Difference:
    """Keys that must be decided together, as those of a mark that one person has split and another has reshaped."""

    theirs: frozenset[Key]
    """Those that only the colleague has changed."""
    contested: frozenset[Key]


def _unit(key: Key) -> Key:
    """All aspects of a mark go together."""
    return key.but(keys.SHAPE) if key.is_of_ink else key


class _Comparison:
    def __init__(self, ledger: Ledger, mine: View, theirs: View) -> None:
        self.ledger = ledger
        self.mine = mine
        self.theirs = theirs
        self.differing = [key for key in mine | theirs if meaning_in(mine, key) != meaning_in(theirs, key)]
        self.offered = {key for key in self.differing if ledger.upholds(theirs, key)}
        """Where their value still stands."""
        self.yielded = {key for key in self.offered if not ledger.upholds(mine, key)}
        """Of those, where the user's does not."""
        staking = [key for key in self.differing if is_staking(key)] if self.offered else []
        self.my_stakes = {key: stake for key in staking if (stake := stake_in(mine, key))}
        self.their_stakes = {key: stake for key in staking if (stake := stake_in(theirs, key))}
        self.clashes = [
            (my_key, their_key)
            for my_key, my_stake in self.my_stakes.items()
            for their_key, their_stake in self.their_stakes.items()
            if my_key != their_key and clash(my_stake, their_stake)
        ]

    def groups(self) -> Iterable[list[Key]]:
        leaders: dict[Key, Key] = {}

        def leader(unit: Key) -> Key:
            while unit in leaders:
                unit = leaders[unit]
            return unit

        for one, other in self.clashes:
            if leader(one) != leader(other):
                leaders[leader(one)] = leader(other)
        groups = defaultdict(list)
        for key in self.differing:
            groups[leader(_unit(key))].append(key)
        return groups.values()

    def would_double(self) -> set[Key]:
        """Those of their shapes that would come to lie on one of the user's, as neither person has had them."""
        return {
            their_key
            for my_key, their_key in self.clashes
            if their_key in self.yielded
            and my_key not in self.yielded
            and not clash(self.their_stakes.get(my_key), self.their_stakes[their_key])
            and not clash(self.my_stakes[my_key], self.my_stakes.get(their_key))
        }

    def _would_be_lost(self, key: Key) -> bool:
        """Whether one person has said this of a mark that the other has deleted."""
        shape = _unit(key)
        winner, loser = (self.theirs, self.mine) if shape in self.yielded else (self.mine, self.theirs)
        is_deleted = value_in(winner, shape) is None and value_in(loser, shape) is not None
        return key != shape and is_deleted and value_in(loser, key) is not None and self.ledger.upholds(loser, key)

    def _is_own_matter(self, key: Key) -> bool:
        """Whether it describes a mark that both have, whichever outline that will get."""
        return (
            not is_staking(key) and not key.ranks and all(value_in(one, _unit(key)) for one in (self.mine, self.theirs))
        )

    def differences(self) -> Iterator[Difference]:
        doubling = self.would_double()
        both = self.offered - self.yielded
        for group in self.groups():
            if any(key in doubling or (key.is_shape and key in both) or self._would_be_lost(key) for key in group):
                apart = {key for key in group if self._is_own_matter(key) and key not in both}
                yield Difference(frozenset(apart & self.yielded), frozenset(group) - apart)
            elif taken := self.offered.intersection(group):
                yield Difference(frozenset(taken - both), frozenset(key for key in taken & both if self._survives(key)))

    def _survives(self, key: Key) -> bool:
        """Whether its mark, if it has one, will still be there."""
        shape = _unit(key)
        return key == shape or value_in(self.theirs if shape in self.yielded else self.mine, shape) is not None


def compare(ledger: Ledger, mine: View, theirs: View) -> list[Difference]:
    """`ledger` has the statements of both. What only the user has changed is left out."""
    return list(_Comparison(ledger, mine, theirs).differences())
