"""Which scan each image of the ground truth is. Where there is doubt, none is chosen."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cache
from typing import NamedTuple

from faam_review.core.pages import Page
from faam_review.core.text import folded
from faam_review.formats.scans import earlier_readings
from faam_review.project.jobs.importing.matching import names
from faam_review.project.jobs.importing.matching.names import Folders
from faam_review.project.jobs.importing.matching.scan_index import Likeness, ScanIndex
from faam_review.project.jobs.importing.matching.whereabouts import Address, Evidence, Shelf, names_another_file
from faam_review.project.store.records.claims import Claim

PROPORTION_SLACK = 0.01
"""The share by which a scaled copy's proportions may differ, besides a pixel's rounding."""


class Doubt(Enum):
    NO_SCAN = auto()
    OTHER_VOLUME = auto()
    """A scan has this name, but is of another volume."""
    SEVERAL_SCANS = auto()
    SEVERAL_IMAGES = auto()
    """Another image of the ground truth has as good a claim to the scan."""
    MISFIT = auto()


@dataclass(frozen=True)
class Verdict:
    pages: tuple[Page, ...]
    """The scan; with a `doubt`, those that came into question."""
    doubt: Doubt | None = None
    by_name_alone: bool = False
    """Whether the name is a common one, and the stated folder is not the scan's."""
    is_reduced_copy: bool = False
    """Whether the image is a thumbnail of the scan, which the first release took for a page of its own."""


class Rank(NamedTuple):
    evidence: Evidence
    fits: bool
    likeness: Likeness
    same_size: bool


def _proportional_frame(size: tuple[int, int] | None, page: Page) -> int | None:
    width, height = size or (page.width, page.height)
    misfit = {1: abs(width * page.height / (height * page.width) - 1)}
    if page.orientation > 4:
        misfit[page.orientation] = abs(height * page.height / (width * page.width) - 1)
    best = min(misfit, key=misfit.__getitem__)
    return best if misfit[best] <= PROPORTION_SLACK + 1 / min(width, height) else None


def frame_of(size: tuple[int, int] | None, page: Page) -> int | None:
    """The EXIF orientation that turns an image of the stated `size` into the page, give or take a scale.

    None if it has the proportions of neither the upright scan nor the stored one, nor the size of its oblong pixels.
    """
    if orientation := _proportional_frame(size, page):
        return orientation
    return 1 if any(size == reading.size for reading in earlier_readings(page.scan)) else None


def _rank(size: tuple[int, int] | None, page: Page, likeness: Likeness, evidence: Evidence) -> Rank:
    is_turned = page.orientation > 4 and size == (page.height, page.width)
    same_size = is_turned or size in (None, (page.width, page.height))
    return Rank(evidence, _proportional_frame(size, page) is not None, likeness, same_size)


def _groups(pairs: Iterable[tuple[object, Address]]) -> dict[Address, set[Address]]:
    """For each address, all that have a key in common with it, itself included, if there is another."""
    by_key: dict[object, set[Address]] = defaultdict(set)
    for key, address in pairs:
        by_key[key].add(address)
    fellows: dict[Address, set[Address]] = {}
    for group in {frozenset(group) for group in by_key.values() if len(group) > 1}:
        for address in group:
            fellows.setdefault(address, set()).update(group)
    return fellows


class Matcher:
    """Judges all claims together, since what one file says of a scan casts doubt on what another does."""

    def __init__(self, pages: Iterable[Page], claims: Sequence[Claim]) -> None:
        self._scans = ScanIndex(pages)
        self._claims = claims
        self._address = {claim: Address.of(claim) for claim in claims}
        self._name = {claim: names.stated_path(claim.file_name).name for claim in claims}
        self._called = cache(self._scans.called)
        self._evidence = cache(Address.evidence)
        self._is_taken = cache(self._taken)
        placed = [(claim, address) for claim, address in self._address.items() if address.folders]
        self._ending_in: dict[Folders, set[Address]] = defaultdict(set)
        for _, address in placed:
            self._ending_in[address.folders[-1:]].add(address)
        self._apart = _groups(((address.file, self._name[claim]), address) for claim, address in placed)
        """Folders of one file that have a name in common, and so cannot be one volume."""
        self._akin = _groups(
            ((self._stem(claim), mark), address) for claim, address in self._address.items() for mark in claim.sample
        )
        """Addresses that have a mark in common, and so are one volume, if they are of two files."""

    def verdicts(self) -> dict[Claim, Verdict]:
        verdicts = {}
        suitors: dict[int, dict[Claim, Rank]] = defaultdict(dict)
        for claim in self._claims:
            verdicts[claim], rank = self._alone(claim)
            if rank and not verdicts[claim].doubt:
                suitors[verdicts[claim].pages[0].id][claim] = rank
        for page_id, ranks in suitors.items():
            for claim, rank in ranks.items():
                best = max((its for other, its in ranks.items() if self._are_rivals(claim, other, ranks)), default=None)
                if best and (best > rank or (best == rank and claim.page != page_id)):
                    doubt = Doubt.OTHER_VOLUME if best > rank else Doubt.SEVERAL_IMAGES
                    verdicts[claim] = Verdict(verdicts[claim].pages, doubt)
        return self._with_doubt_spread(verdicts)

    def _with_doubt_spread(self, verdicts: dict[Claim, Verdict]) -> dict[Claim, Verdict]:
        """If two folders may each be a shelf, neither gets it, not even for a page that only one of them names."""

        def pair(claim: Claim) -> tuple[Address, Shelf]:
            return self._address[claim], self._scans.shelves[verdicts[claim].pages[0].id]

        undecided = {pair(claim) for claim, verdict in verdicts.items() if verdict.doubt is Doubt.SEVERAL_IMAGES}
        for claim, verdict in verdicts.items():
            is_new = not verdict.doubt and claim.page != verdict.pages[0].id
            if is_new and self._address[claim] in self._apart and pair(claim) in undecided:
                verdicts[claim] = Verdict(verdict.pages, Doubt.SEVERAL_IMAGES)
        return verdicts

    def _ranks(self, claim: Claim) -> list[tuple[Page, Rank]]:
        """Of the scans of this name, those whose folders are the likeliest."""
        address = self._address[claim]
        called = self._called(self._name[claim])
        evidence = [self._evidence(address, self._scans.shelves[page.id]) for page, _ in called]
        best = max(evidence, default=None)
        return [
            (page, _rank(claim.size, page, likeness, its))
            for (page, likeness), its in zip(called, evidence, strict=True)
            if its == best
        ]

    def _best(self, claim: Claim) -> tuple[list[Page], Rank | None]:
        ranks = self._ranks(claim)
        best = max((rank for _, rank in ranks), default=None)
        pages = [page for page, rank in ranks if rank == best]
        if held := [page for page in pages if page.id == claim.page]:
            return held, best  # A namesake that comes later does not take away what was matched without doubt.
        if len(pages) > 1 and len({self._scans.shelves[page.id].folders for page in pages}) == 1:
            folder = names.stated_path(claim.file_name).parent.name  # Such as `jpg`, beside `img`.
            pages = [page for page in pages if folded(page.scan.place.parent.name) == folder] or pages
        return pages, best

    def _alone(self, claim: Claim) -> tuple[Verdict, Rank | None]:
        pages, rank = self._best(claim)
        if not rank:
            return Verdict((), Doubt.NO_SCAN), None
        if all(self._is_of_other_volume(claim, page, rank.evidence) for page in pages):
            doubt: Doubt | None = Doubt.OTHER_VOLUME
        elif len(pages) > 1:
            doubt = Doubt.SEVERAL_SCANS
        else:
            doubt = None if frame_of(claim.size, pages[0]) else Doubt.MISFIT
        address = self._address[claim]
        is_foreign = address.folders != address.subset and not rank.evidence.stated and not rank.evidence.named
        is_reduced = rank.likeness is Likeness.EARLIER_READING and bool(claim.size and claim.size[0] < pages[0].width)
        return Verdict(tuple(pages), doubt, is_foreign and names.is_common(self._stem(claim)), is_reduced), rank

    def _stem(self, claim: Claim) -> str:
        stem = names.stem_of(self._name[claim])
        return [stem, *names.earlier_stems(stem)][-1]

    def _is_of_other_volume(self, claim: Claim, page: Page, evidence: Evidence) -> bool:
        address = self._address[claim]
        shelf = self._scans.shelves[page.id]
        stem = self._stem(claim)
        if names.is_unique(stem):
            return False
        if self._is_taken(address, shelf):
            return True
        if address.is_filed_under(shelf) and not address.folders:
            return False
        if self._names_other_volume(address, evidence, names.is_common(stem)):
            return True
        # The rest is only likely. It neither undoes a match nor overrules the user, who has filed the ground truth so.
        if claim.page == page.id or address.is_filed_under(shelf):
            return False
        is_unsupported = names.is_common(stem) and not any(evidence[:3])
        return address.has_another_number(shelf) or (is_unsupported and names_another_file(claim, page))

    def _names_other_volume(self, address: Address, evidence: Evidence, is_common: bool) -> bool:
        """Whether the volume that is meant is in the project, and only lacks this scan."""
        if address.folders:
            longer = address.folders[-evidence.stated - 1 :]
            return len(longer) > evidence.stated and longer in self._scans.volumes
        meant = ((address.title,), address.home[-1:])
        return is_common and not any(evidence) and any(volume in self._scans.volumes for volume in meant)

    def _taken(self, address: Address, shelf: Shelf) -> bool:
        """Whether the ground truth has another folder that is more like this shelf's."""
        if not address.folders:
            return False
        evidence = self._evidence(address, shelf)
        for other in self._ending_in.get(shelf.folders[-1:], ()):
            is_peer = other.file == address.file or (
                self._name_two_volumes(address, other) and not address.is_filed_under(shelf)
            )
            if is_peer and self._evidence(other, shelf).stated > evidence.stated:
                return True
        others = () if evidence.stated else self._apart.get(address, ())
        return any(self._evidence(other, shelf) > evidence for other in others)

    def _name_two_volumes(self, one: Address, other: Address) -> bool:
        """For two files, which may well have other folders for the same scans."""
        if one.subset and other.subset and one.file == other.file:
            return one.folders != other.folders
        is_parallel = names.are_parallel(one.folders[len(one.subset) :], other.folders[len(other.subset) :])
        return is_parallel and other not in self._akin.get(one, ())

    def _are_rivals(self, one: Claim, other: Claim, ranks: dict[Claim, Rank]) -> bool:
        """Whether two claims are of different images, so that only one can be of the scan."""
        if one.entry == other.entry:
            return False
        mine = self._address[one]
        theirs = self._address[other]
        is_common = names.is_common(self._stem(one))
        is_unique = names.is_unique(self._stem(one))
        if one.reading == other.reading and one.source:
            is_one_file = Likeness.EARLIER_READING in (ranks[one].likeness, ranks[other].likeness)
            if self._name[one] != self._name[other] and not is_one_file:
                return True
            if mine.folders or theirs.folders:
                return mine.folders != theirs.folders and not is_unique
            return is_common and not is_one_file and not one.shares_marks(other)
        if mine.folders or theirs.folders:
            return not is_unique and self._name_two_volumes(mine, theirs)
        if not is_common or theirs in self._akin.get(mine, ()):
            return False
        if mine.home == theirs.home:
            return bool(ranks[one].evidence.named) != bool(ranks[other].evidence.named)
        return mine.title == theirs.title and names.are_parallel(mine.home, theirs.home)
