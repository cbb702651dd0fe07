"""Which scan belongs at which place of a manifest. Where two are as likely, neither is taken."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from faam_review.formats.publishing.iiif.places import Name, Place, main_place

COUNTER = re.compile(r"(\D{1,6})?\d+")
"""A stem such as 0007 or page-7, which two sets of files may well count from different leaves."""


@dataclass(frozen=True)
class Leaf:
    """A scan of the project."""

    page_id: int
    name: Name
    size: tuple[int, int]

    @property
    def folder(self) -> Name:
        return self.name[:-1]


@dataclass(frozen=True, order=True)
class Evidence:
    """How well a scan fits a place that has its stem. The earlier fields weigh more."""

    is_file_name: bool
    shared_folders: int
    is_in_named_folder: bool
    """Whether a folder of the scan is called as the manifest is, or as a part of the place's address."""
    has_same_size: bool


@dataclass
class Pairing:
    places: dict[Leaf, Place] = field(default_factory=dict)
    doubts: dict[Leaf, str] = field(default_factory=dict)
    """Why a scan whose name is in the manifest has no place."""
    by_order: set[Leaf] = field(default_factory=set)


def _shared_folders(one: Name, other: Name) -> int:
    count = 0
    for mine, theirs in zip(reversed(one[:-1]), reversed(other[:-1]), strict=False):
        if mine != theirs:
            break
        count += 1
    return count


def _evidence(leaf: Leaf, place: Place, titles: Collection[str]) -> Evidence:
    shared = [_shared_folders(leaf.name, name) for name in place.files if name[-1] == leaf.name[-1]]
    is_named = any(folder in titles or folder in place.words for folder in leaf.folder)
    return Evidence(bool(shared), max(shared, default=0), is_named, leaf.size in place.sizes)


def _claims(
    leaves: Sequence[Leaf], places: Sequence[Place], titles: Collection[str], pairing: Pairing
) -> dict[int, dict[Leaf, Evidence]]:
    """By the index of each place, the scans that fit it better than any other place."""
    named = defaultdict(list)
    for index, place in enumerate(places):
        for stem in place.stems:
            named[stem].append(index)
    claims: dict[int, dict[Leaf, Evidence]] = defaultdict(dict)
    for leaf in leaves:
        fits = {index: _evidence(leaf, places[index], titles) for index in named[leaf.name[-1]]}
        strongest = max(fits.values(), default=None)
        best = [index for index, evidence in fits.items() if evidence == strongest]
        if len(best) == 1:
            claims[best[0]][leaf] = fits[best[0]]
        elif best:
            pairing.doubts[leaf] = "several canvases have its name"
    return claims


def _by_name(leaves: Sequence[Leaf], places: Sequence[Place], titles: Collection[str]) -> Pairing:
    pairing = Pairing()
    winners = []
    too_little: dict[Name, Evidence] = {}
    for index, rivals in _claims(leaves, places, titles, pairing).items():
        for leaf, evidence in rivals.items():
            others = [other for other in rivals if other != leaf and rivals[other] >= evidence]
            if not others:
                winners.append((leaf, places[index], evidence))
                continue
            pairing.doubts[leaf] = "another scan of that name fits its canvas at least as well"
            if any(other.folder != leaf.folder for other in others):
                too_little[leaf.folder] = max(evidence, too_little.get(leaf.folder, evidence))
    for leaf, place, evidence in winners:
        # A longer volume has names that the shorter one lacks, and that does not make the manifest its own.
        if leaf.folder in too_little and evidence <= too_little[leaf.folder]:
            pairing.doubts[leaf] = "another folder's scans fit the canvases at least as well"
        else:
            pairing.places[leaf] = place
    return pairing


def _in_order(leaves: Sequence[Leaf], canvases: int, titles: Collection[str]) -> Sequence[Leaf]:
    """A scan for each canvas: all of them, or those in the folder that is called as the manifest is. Else none."""
    titled = [leaf for leaf in leaves if any(folder in titles for folder in leaf.folder)]
    return next((some for some in (leaves, titled) if len(some) == canvases), [])


def pair(leaves: Sequence[Leaf], canvases: Sequence[list[Place]], titles: Collection[str]) -> Pairing:
    """By name. Order places the rest only if there is a scan for each canvas, and no name speaks against it."""
    pairing = _by_name(leaves, [place for places in canvases for place in places], titles)
    position = {leaf: index for index, leaf in enumerate(_in_order(leaves, len(canvases), titles))}
    unplaced = [leaf for leaf in position if leaf not in pairing.places]
    if not unplaced:
        return pairing
    shifted = [leaf for leaf, place in pairing.places.items() if position.get(leaf) != place.canvas]
    for leaf in shifted:
        if COUNTER.fullmatch(leaf.name[-1]):
            del pairing.places[leaf]
            pairing.doubts[leaf] = "the manifest numbers its images in another way than the scans are numbered"
    has_file_names = any(_evidence(leaf, place, titles).is_file_name for leaf, place in pairing.places.items())
    named_elsewhere = any(
        all(leaf.name[-1] not in place.stems for place in canvases[position[leaf]])
        for leaf in unplaced
        if leaf in pairing.doubts
    )
    if shifted or has_file_names or named_elsewhere:
        return pairing
    for leaf in unplaced:
        if place := main_place(canvases[position[leaf]]):
            pairing.places[leaf] = place
            pairing.by_order.add(leaf)
        else:
            pairing.doubts[leaf] = "the canvas at its position shows several images"
    return pairing
