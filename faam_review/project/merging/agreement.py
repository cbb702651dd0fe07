"""How far people agree on the pages that they did apart: on what is a mark, and on its kind."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import combinations
from typing import Any, NamedTuple

from faam_review.core.box import Box
from faam_review.core.credit import Making
from faam_review.core.pages import Page
from faam_review.core.text import folded
from faam_review.core.work.statements import Statement
from faam_review.learning.measures.whole_marks import MARGIN, matched_pairs
from faam_review.project.store.project import Project


class Read(NamedTuple):
    """A mark as one person left it."""

    box: Box
    kind: str
    making: str


class Reading(NamedTuple):
    by: str
    marks: list[Read]


class Disagreement(NamedTuple):
    page: int
    box: Box
    words: str
    kinds: tuple[str, str] | None = None
    """None if only one of the two has the mark."""


@dataclass
class Agreement:
    """Of two people."""

    names: tuple[str, str]
    pages: list[dict[str, Any]] = field(default_factory=list)
    pairs: list[tuple[Read, Read]] = field(default_factory=list)
    """The marks that both have."""
    disagreements: list[Disagreement] = field(default_factory=list)

    def add(self, page: Page, one: Reading, other: Reading) -> None:
        # `matched_pairs` allows for a true box being looser than a predicted one. Here neither is the truth.
        matches = matched_pairs([mark.box.grown(MARGIN) for mark in one.marks], [mark.box for mark in other.marks])
        pairs = [(one.marks[first], other.marks[second]) for second, first in matches.items()]
        self.pairs += pairs
        for reading, matched in ((one, set(matches.values())), (other, set(matches))):
            lone = (mark for at, mark in enumerate(reading.marks) if at not in matched)
            self.disagreements += [Disagreement(page.id, mark.box, f"only {reading.by}") for mark in lone]
        kinds = [(first.box, kinds) for first, second in pairs if (kinds := _kinds(first, second))]
        differing = [(box, pair) for box, pair in kinds if pair[0] != pair[1]]
        self.disagreements += [Disagreement(page.id, box, " or ".join(pair), pair) for box, pair in differing]
        counts = {"marks": [len(one.marks), len(other.marks)], "both": len(pairs)}
        named = {"named_by_both": len(kinds), "same_kind": len(kinds) - len(differing)}
        self.pages.append({"id": page.id, "page": page.name, "volume": page.volume} | counts | named)

    @property
    def figures(self) -> dict[str, Any]:
        """As `evaluate --json` writes them."""
        marks = [sum(page["marks"][side] for page in self.pages) for side in (0, 1)]
        kinds = [pair for first, second in self.pairs if (pair := _kinds(first, second))]
        confused = Counter(pair for pair in kinds if pair[0] != pair[1])
        return {
            "people": list(self.names),
            "marks": marks,
            "both": len(self.pairs),
            "on_marks": 2 * len(self.pairs) / sum(marks) if sum(marks) else None,
            "both_unchanged": sum(all(one.making != Making.PERSON for one in pair) for pair in self.pairs),
            "named_by_both": len(kinds),
            "same_kind": len(kinds) - confused.total(),
            "kappa": _kappa(kinds),
            "confused": [{"kinds": list(pair), "marks": count} for pair, count in confused.most_common()],
            "pages": self.pages,
        }


def _kinds(one: Read, other: Read) -> tuple[str, str] | None:
    return (folded(one.kind), folded(other.kind)) if one.kind and other.kind else None


def _kappa(kinds: Sequence[tuple[str, str]]) -> float | None:
    """Cohen's: the share of the agreement beyond chance that was reached. None where chance alone would give all."""
    if not kinds:
        return None
    firsts, seconds = (Counter(side) for side in zip(*kinds, strict=True))
    chance = sum(firsts[kind] * seconds[kind] for kind in firsts) / len(kinds) ** 2
    same = sum(one == other for one, other in kinds) / len(kinds)
    return (same - chance) / (1 - chance) if chance < 1 else None


def _readings(statements: Sequence[Statement]) -> Iterator[Reading]:
    for statement in {one.key: one for one in statements}.values():
        marks = [Read(Box(*box), kind, making) for box, kind, making in statement.value["marks"]]
        yield Reading(statement.value["by"], marks)


def agreements(project: Project) -> list[Agreement]:
    """One for each two people, those with most pages first."""
    stored = project.work.readings()
    by_people: dict[tuple[str, str], list[tuple[Page, Reading, Reading]]] = defaultdict(list)
    for page in project.pages() if stored else ():
        for one, other in combinations(sorted(_readings(stored.get(page.id, []))), 2):
            by_people[one.by, other.by].append((page, one, other))
    found = []
    for (first, second), pages in by_people.items():
        # Two people may share an account, and never have given their names.
        names = (first, second) if first != second else (f"{first} (1)", f"{first} (2)")
        found.append(Agreement(names))
        for page, one, other in pages:
            found[-1].add(page, one._replace(by=names[0]), other._replace(by=names[1]))
    return sorted(found, key=lambda agreement: -len(agreement.pages))
