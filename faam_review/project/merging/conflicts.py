"""Where colleagues have changed one thing differently, and how the user settles that."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property

from faam_review.core.box import Box
from faam_review.core.citing.page_bars import PageBars
from faam_review.core.errors import ReviewError
from faam_review.core.marks import DETAILS
from faam_review.core.pages import Page
from faam_review.core.progress import Progress, silent
from faam_review.core.systems import Barline
from faam_review.core.text import counted
from faam_review.core.work import keys
from faam_review.core.work.keys import Key, meaning_of, name_for
from faam_review.core.work.statements import Signature, Statement, View, meaning_in, value_in
from faam_review.project.merging.clashes import Stake, clash, is_staking, stake_in
from faam_review.project.merging.combining import Dispute, disputes, drop_spent_rivals
from faam_review.project.store.ledgers import StoredWork
from faam_review.project.store.project import Project
from faam_review.project.store.work.values import Holder

BETWEEN_BOTH = " / "
"""In a text that keeps what both have typed."""


class Choice(StrEnum):
    MINE = "mine"
    THEIRS = "theirs"
    BOTH = "both"


def _stakes(view: View) -> list[Stake]:
    return [stake for key in view if is_staking(key) and (stake := stake_in(view, key))]


@dataclass(frozen=True, eq=False)
class Conflict:
    holder: Holder
    page: Page
    """Where it is shown. For a conflict on a volume, that is the volume's first page."""
    keys: frozenset[Key]
    mine: View
    theirs: View
    """Both have all aspects of the marks that it concerns, and differ only in `keys`."""
    mark_ids: frozenset[int]
    """Of the user's marks in it."""

    @cached_property
    def name(self) -> str:
        """The same whenever it is listed, for as long as neither side changes."""
        sides = [(key, meaning_in(self.mine, key), meaning_in(self.theirs, key)) for key in sorted(self.keys)]
        return name_for(self.holder, sides)

    @cached_property
    def box(self) -> Box:
        """Round all that the two sides differ in, as far as that has a place. Else the whole page."""
        sides = (self.mine, self.theirs)
        boxes = [stake.box for side in sides for stake in _stakes(side) if not stake.is_whole_page]
        boxes += [Box(x, y, x + 1, y + 1) for side in sides for x, y in self.given_points(side)]
        if keys.BARS in self.keys and all(value_in(side, keys.BARS) for side in sides):
            differing = set(self.barlines(self.mine)) ^ set(self.barlines(self.theirs))
            ends = (tuple(map(round, end)) for line, _ in differing for end in line)
            boxes += [Box(x, y, x + 1, y + 1) for x, y in ends]
        return Box.around(boxes) if boxes else self.page.box

    def given_points(self, side: View) -> list[tuple[int, int]]:
        """Where one side places a mark, if that is at issue."""
        places = (value_in(side, key) for key in self.keys if key.is_of_mark and key.aspect == keys.GIVEN_PLACE)
        return [(round(x), round(y)) for place in places if place for x, y in place["points"]]

    def barlines(self, side: View) -> list[tuple[Barline, float]]:
        """Those of one side, each with its staff space, if the bars are at issue."""
        stored = value_in(side, keys.BARS)
        systems = PageBars.from_json(stored["bars"]).systems.systems if stored else ()
        return [(line, system.space) for system in systems for line in system.barlines]

    @property
    def is_of_outlines(self) -> bool:
        return any(key.is_shape for key in self.keys)

    @property
    def allows_both(self) -> bool:
        """Marks can lie side by side, and texts be joined."""
        sides = (self.mine, self.theirs)
        if self.is_of_outlines:
            marks = [key for key in self.keys if key.is_shape and key.is_of_mark]
            return keys.STATUS not in self.keys and all(any(value_in(side, key) for key in marks) for side in sides)
        return all(isinstance(value_in(side, key), str) for key in self.keys if not key.ranks for side in sides)


def _conflict(work: StoredWork, page: Page, dispute: Dispute) -> Conflict:
    subjects = {key.subject for key in dispute.keys if key.is_of_mark}
    concerned = sorted({*dispute.keys, *(Key(subject, aspect) for subject in subjects for aspect in keys.MARK_ASPECTS)})
    mine = {key: work.shown[key] for key in concerned if key in work.shown}
    sides = ((key, dispute.theirs if key in dispute.keys else work.shown) for key in concerned)
    theirs = {key: side[key] for key, side in sides if key in side}
    mark_ids = frozenset(row_id for (_, row_id), subject in work.subjects.items() if subject in subjects)
    return Conflict(work.holder, page, dispute.keys, mine, theirs, mark_ids)


def _conflicts_in(work: StoredWork, page: Page) -> list[Conflict]:
    """From the top of the page down."""
    found = [_conflict(work, page, dispute) for dispute in disputes(work)]
    return sorted(found, key=lambda conflict: (conflict.box.y0, conflict.box.x0, conflict.name))


def all_conflicts(
    project: Project, progress: Progress = silent, among: Collection[Holder] | None = None
) -> list[Conflict]:
    """In the order of the pages. `among` limits them to some pages and volumes."""
    disputed = {holder for holder in project.work.disputed() if among is None or holder in among}
    found = []
    for page in project.pages() if disputed else ():
        for holder in (page.volume, page.id):
            if holder in disputed:
                progress(0, "")  # Only so that it can be cancelled.
                disputed.remove(holder)
                found += _conflicts_in(project.work.of(holder), page)
    return found


def _both_texts(conflict: Conflict) -> View:
    chosen = dict(conflict.mine)
    for key in conflict.keys:
        if not key.ranks:
            # Sorted, so that two people who each keep both agree.
            texts = sorted(value_in(side, key) for side in (conflict.mine, conflict.theirs))
            chosen[key] = replace(chosen[key], value=BETWEEN_BOTH.join(texts))
    return chosen


def _both_outlines(conflict: Conflict) -> View:
    """The marks of both sides. Where both have one mark, one of its two outlines becomes a mark of its own."""
    chosen = dict(conflict.mine)
    for shape in sorted(key for key in conflict.keys if key.is_shape and key.is_of_mark):
        sides = {meaning_in(side, shape): side for side in (conflict.mine, conflict.theirs) if value_in(side, shape)}
        for place, (_, side) in enumerate(sorted(sides.items())):
            subject = f"{keys.MARK} {name_for(shape, side[shape].meaning)}" if place else shape.subject
            for aspect in keys.MARK_ASPECTS:
                chosen.pop(Key(subject, aspect), None)
                if statement := side.get(shape.but(aspect)):
                    chosen[Key(subject, aspect)] = statement
    for key in conflict.keys:
        if key.aspect in DETAILS and key.but(keys.SHAPE) not in conflict.keys and value_in(conflict.theirs, key):
            texts = sorted(filter(None, (value_in(side, key) for side in (conflict.mine, conflict.theirs))))
            chosen[key] = replace(conflict.theirs[key], value=BETWEEN_BOTH.join(texts))
    marks = [stake for stake in _stakes(chosen) if stake.mark]
    for key in [key for key in chosen if key.is_shape and not key.is_of_mark]:
        if any(clash(stake_in(chosen, key), mark) for mark in marks):
            del chosen[key]
    return chosen


def _chosen(conflict: Conflict, choice: Choice) -> View:
    if choice is Choice.THEIRS:
        return conflict.theirs
    if choice is Choice.MINE:
        return conflict.mine
    return _both_outlines(conflict) if conflict.is_of_outlines else _both_texts(conflict)


def _settle(work: StoredWork, conflict: Conflict, choice: Choice, signature: Signature) -> list[Statement]:
    """Each value that is chosen is stated again, over those of both sides. So no later merge asks again."""
    chosen = _chosen(conflict, choice)
    changed = {key for key in conflict.mine | chosen if meaning_in(conflict.mine, key) != meaning_in(chosen, key)}
    made = []
    for key in sorted(conflict.keys | changed):
        value = value_in(chosen, key)
        meanings = (meaning_in(conflict.mine, key), meaning_in(conflict.theirs, key), meaning_of(key, value))
        replaced = work.ledger.overruled_by_leaving(key, *meanings)
        is_copy = key in chosen and chosen[key].key != key
        made.append(Statement.new(key, value, replaced, chosen[key].signature if is_copy else signature))
        work.shown[key] = work.ledger.learn(made[-1])
    return made


def settle(project: Project, conflicts: list[Conflict], choice: Choice) -> None:
    """In one step. `Choice.BOTH` is only for those that allow it."""
    if not conflicts:
        return
    signature = Signature.now(project.author)
    title = f"Keep {choice} in {counted(len(conflicts), 'conflict') if len(conflicts) > 1 else 'a conflict'}"
    with project.work.edit(title, conflicts[0].page.id) as edit:
        for holder, page in {conflict.holder: conflict.page for conflict in conflicts}.items():
            work = project.work.of(holder)
            wanted = {conflict.name for conflict in conflicts if conflict.holder == holder}
            own: list[Statement] = []
            settled: set[Key] = set()
            for conflict in _conflicts_in(work, page):
                # With a third person's version, the next conflict is about what has just been chosen.
                if conflict.name in wanted and settled.isdisjoint(conflict.keys):
                    own += _settle(work, conflict, choice, signature)
                    settled |= conflict.keys
            if not own:
                raise ReviewError("This conflict has changed since it was shown. Look at it again.")
            drop_spent_rivals(work)
            edit.keep(work, own)
