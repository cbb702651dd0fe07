"""Which scan each image of the ground truth is. Where there is doubt, none is chosen."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cache
from typing import NamedTuple

from faam_review.core.pages import Page, Size
from faam_review.core.text import folded
from faam_review.project.jobs.importing.matching import names, sizes
from faam_review.project.jobs.importing.matching.names import Folders
from faam_review.project.jobs.importing.matching.scan_index import Likeness, ScanIndex
from faam_review.project.jobs.importing.matching.whereabouts import Address, Evidence, Shelf, names_another_file
from faam_review.project.store.records.claims import Claim


class Doubt(Enum):
    """Why a claim gets no scan."""

    NO_SCAN = auto()
    OTHER_VOLUME = auto()
    """A scan has this name, but is of another volume."""
    SEVERAL_SCANS = auto()
    SEVERAL_IMAGES = auto()
    """Another image of the ground truth has as good a claim to the scan."""
    MISFIT = auto()
    """The stated size is no mere scale of the scan's."""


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
    """How well a claim and a scan go together, the weightiest first. Ranks are compared as tuples."""

    evidence: Evidence
    is_proportional: bool
    likeness: Likeness
    is_same_size: bool


def _rank(size: Size | None, page: Page, likeness: Likeness, evidence: Evidence) -> Rank:
    is_proportional = sizes.proportional_orientation(size, page) is not None
    return Rank(evidence, is_proportional, likeness, sizes.is_same_size(size, page))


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
        with_folders = {claim: address for claim, address in self._address.items() if address.folders}
        self._ending_in: dict[Folders, set[Address]] = defaultdict(set)
        for address in with_folders.values():
            self._ending_in[address.folders[-1:]].add(address)
        by_name = (((address.file, self._name[claim]), address) for claim, address in with_folders.items())
        self._apart = _groups(by_name)
        """Folders of one file that have a name in common, and so cannot be one volume."""
        by_mark = (((self._stem(claim), mark), self._address[claim]) for claim in claims for mark in claim.sample)
        self._akin = _groups(by_mark)
        """Addresses that have a mark in common, and so are one volume, if they are of two files."""

    def verdicts(self) -> dict[Claim, Verdict]:
        """Each claim is judged alone, and then against the others that want the same scan."""
        verdicts = {}
        suitors: dict[int, dict[Claim, Rank]] = defaultdict(dict)
        for claim in self._claims:
            verdict, rank = self._alone(claim)
            verdicts[claim] = verdict
            if rank and not verdict.doubt:
                suitors[verdict.pages[0].id][claim] = rank
        for page_id, ranks in suitors.items():
            for claim in ranks:
                if doubt := self._doubt_from_rivals(claim, page_id, ranks):
                    verdicts[claim] = Verdict(verdicts[claim].pages, doubt)
        return self._with_doubt_spread(verdicts)

    def _doubt_from_rivals(self, claim: Claim, page_id: int, ranks: dict[Claim, Rank]) -> Doubt | None:
        """A better rival takes the scan. With an equal one neither does, unless the claim is on it already."""
        of_rivals = [rank for other, rank in ranks.items() if self._are_rivals(claim, other, ranks)]
        if not of_rivals:
            return None
        best = max(of_rivals)
        if best > ranks[claim]:
            return Doubt.OTHER_VOLUME
        if best == ranks[claim] and claim.page != page_id:
            return Doubt.SEVERAL_IMAGES
        return None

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
        evidences = [self._evidence(address, self._scans.shelves[page.id]) for page, _ in called]
        best = max(evidences, default=None)
        return [
            (page, _rank(claim.size, page, likeness, evidence))
            for (page, likeness), evidence in zip(called, evidences, strict=True)
            if evidence == best
        ]

    def _best(self, claim: Claim) -> tuple[list[Page], Rank | None]:
        """The scans of the highest rank, and that rank."""
        ranks = self._ranks(claim)
        best = max((rank for _, rank in ranks), default=None)
        pages = [page for page, rank in ranks if rank == best]
        if held := [page for page in pages if page.id == claim.page]:
            return held, best  # A namesake that comes later does not take away what was matched without doubt.
        places = {self._scans.shelves[page.id].folders for page in pages}
        if len(pages) > 1 and len(places) == 1:
            folder = names.stated_path(claim.file_name).parent.name  # Such as `jpg`, beside `img`.
            pages = [page for page in pages if folded(page.scan.place.parent.name) == folder] or pages
        return pages, best

    def _alone(self, claim: Claim) -> tuple[Verdict, Rank | None]:
        pages, rank = self._best(claim)
        if not rank:
            return Verdict((), Doubt.NO_SCAN), None
        doubt = self._doubt(claim, pages, rank)
        address = self._address[claim]
        states_a_folder = address.folders != address.subset
        is_foreign = states_a_folder and not rank.evidence.stated and not rank.evidence.named
        is_smaller = claim.size is not None and claim.size[0] < pages[0].width
        verdict = Verdict(
            tuple(pages),
            doubt,
            by_name_alone=is_foreign and names.is_common(self._stem(claim)),
            is_reduced_copy=is_smaller and rank.likeness is Likeness.EARLIER_READING,
        )
        return verdict, rank

    def _doubt(self, claim: Claim, pages: list[Page], rank: Rank) -> Doubt | None:
        if all(self._is_of_other_volume(claim, page, rank.evidence) for page in pages):
            return Doubt.OTHER_VOLUME
        if len(pages) > 1:
            return Doubt.SEVERAL_SCANS
        return None if sizes.orientation_onto(claim.size, pages[0]) else Doubt.MISFIT

    def _stem(self, claim: Claim) -> str:
        """Of the image's name before any tool renamed it."""
        stem = names.stem_of(self._name[claim])
        earlier = names.earlier_stems(stem)
        return earlier[-1] if earlier else stem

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
        has_support = evidence.stated or evidence.named or evidence.beside
        is_unsupported = names.is_common(stem) and not has_support
        return address.has_another_number(shelf) or (is_unsupported and names_another_file(claim, page))

    def _names_other_volume(self, address: Address, evidence: Evidence, is_common: bool) -> bool:
        """Whether the volume that is meant is in the project, and only lacks this scan."""
        if address.folders:
            one_more = evidence.stated + 1
            return len(address.folders) >= one_more and address.folders[-one_more:] in self._scans.volumes
        meant = ((address.title,), address.home[-1:])
        return is_common and not any(evidence) and any(volume in self._scans.volumes for volume in meant)

    def _taken(self, address: Address, shelf: Shelf) -> bool:
        """Whether the ground truth has another folder that is more like this shelf's."""
        if not address.folders:
            return False
        evidence = self._evidence(address, shelf)
        for other in self._ending_in.get(shelf.folders[-1:], ()):
            if other.file == address.file:
                is_peer = True
            else:
                is_peer = self._name_two_volumes(address, other) and not address.is_filed_under(shelf)
            if is_peer and self._evidence(other, shelf).stated > evidence.stated:
                return True
        others = () if evidence.stated else self._apart.get(address, ())
        return any(self._evidence(other, shelf) > evidence for other in others)

    def _name_two_volumes(self, one: Address, other: Address) -> bool:
        """For two files, which may well have other folders for the same scans."""
        if one.subset and other.subset and one.file == other.file:
            return one.folders != other.folders
        is_parallel = names.are_parallel(one.in_subset, other.in_subset)
        return is_parallel and other not in self._akin.get(one, ())

    def _are_rivals(self, one: Claim, other: Claim, ranks: dict[Claim, Rank]) -> bool:
        """Whether two claims are of different images, so that only one can be of the scan."""
        if one.entry == other.entry:
            return False
        if one.source and one.reading == other.reading:
            return self._are_rivals_in_one_file(one, other, ranks)
        return self._are_rivals_in_two_files(one, other, ranks)

    def _are_rivals_in_one_file(self, one: Claim, other: Claim, ranks: dict[Claim, Rank]) -> bool:
        mine = self._address[one]
        theirs = self._address[other]
        stem = self._stem(one)
        are_copies = Likeness.EARLIER_READING in (ranks[one].likeness, ranks[other].likeness)
        if self._name[one] != self._name[other] and not are_copies:
            return True
        if mine.folders or theirs.folders:
            return mine.folders != theirs.folders and not names.is_unique(stem)
        return names.is_common(stem) and not are_copies and not one.shares_marks(other)

    def _are_rivals_in_two_files(self, one: Claim, other: Claim, ranks: dict[Claim, Rank]) -> bool:
        """As a rule they are not, since two files may well annotate one page."""
        mine = self._address[one]
        theirs = self._address[other]
        stem = self._stem(one)
        if mine.folders or theirs.folders:
            return not names.is_unique(stem) and self._name_two_volumes(mine, theirs)
        if not names.is_common(stem) or theirs in self._akin.get(mine, ()):
            return False
        if mine.home == theirs.home:
            return bool(ranks[one].evidence.named) != bool(ranks[other].evidence.named)
        return mine.title == theirs.title and names.are_parallel(mine.home, theirs.home)
