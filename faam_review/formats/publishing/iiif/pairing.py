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
    """A page of the project, as far as pairing needs to know it."""

    page_id: int
    name: Name
    size: tuple[int, int]
    canvas: str = ""
    """If it was fetched from a library, its identity there: see `Manifest.pages`."""

    @property
    def folder(self) -> Name:
        return self.name[:-1]

    @property
    def stem(self) -> str:
        return self.name[-1]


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
    """Where the scans go."""

    places: dict[Leaf, Place] = field(default_factory=dict)
    doubts: dict[Leaf, str] = field(default_factory=dict)
    """Why a scan whose name is in the manifest has no place."""
    by_order: set[Leaf] = field(default_factory=set)
    """The scans that got their place from their position alone."""


def _shared_folders(one: Name, other: Name) -> int:
    """How many folders two files have alike, from their own upwards."""
    count = 0
    for mine, theirs in zip(reversed(one[:-1]), reversed(other[:-1]), strict=False):
        if mine != theirs:
            break
        count += 1
    return count


def _evidence(leaf: Leaf, place: Place, titles: Collection[str]) -> Evidence:
    shared = [_shared_folders(leaf.name, name) for name in place.files if name[-1] == leaf.stem]
    is_named = any(folder in titles or folder in place.words for folder in leaf.folder)
    return Evidence(
        is_file_name=bool(shared),
        shared_folders=max(shared, default=0),
        is_in_named_folder=is_named,
        has_same_size=leaf.size in place.sizes,
    )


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
        fits = {index: _evidence(leaf, places[index], titles) for index in named[leaf.stem]}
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
    too_little: dict[Name, Evidence] = {}  # By folder, the best evidence with which it failed to beat another.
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
    if len(leaves) == canvases:
        return leaves
    return titled if len(titled) == canvases else []


def _withdraw_counters(pairing: Pairing, shifted: list[Leaf]) -> None:
    """Where name and order disagree, a name that is only a number is not believed."""
    for leaf in shifted:
        if COUNTER.fullmatch(leaf.stem):
            del pairing.places[leaf]
            pairing.doubts[leaf] = "the manifest numbers its images in another way than the scans are numbered"


def _is_named_elsewhere(leaf: Leaf, canvas: list[Place], pairing: Pairing) -> bool:
    is_in_manifest = leaf in pairing.doubts
    return is_in_manifest and all(leaf.stem not in place.stems for place in canvas)


def _place_by_order(leaf: Leaf, canvas: list[Place], pairing: Pairing) -> None:
    place = main_place(canvas)
    if place:
        pairing.places[leaf] = place
        pairing.by_order.add(leaf)
    else:
        pairing.doubts[leaf] = "the canvas at its position shows several images"


def pair(leaves: Sequence[Leaf], canvases: Sequence[list[Place]], titles: Collection[str]) -> Pairing:
    """By name. Order places the rest only if there is a scan for each canvas, and no name speaks against it.

    `titles` are the manifest's own, folded.
    """
    all_places = [place for canvas in canvases for place in canvas]
    pairing = _by_name(leaves, all_places, titles)
    ordered = _in_order(leaves, len(canvases), titles)
    position = {leaf: index for index, leaf in enumerate(ordered)}
    unplaced = {leaf: canvases[index] for leaf, index in position.items() if leaf not in pairing.places}
    if not unplaced:
        return pairing

    shifted = [leaf for leaf, place in pairing.places.items() if position.get(leaf) != place.canvas]
    if shifted:
        _withdraw_counters(pairing, shifted)
        return pairing
    if any(_evidence(leaf, place, titles).is_file_name for leaf, place in pairing.places.items()):
        return pairing  # The manifest names its files, and the other scans are not among them.
    if any(_is_named_elsewhere(leaf, canvas, pairing) for leaf, canvas in unplaced.items()):
        return pairing
    for leaf, canvas in unplaced.items():
        _place_by_order(leaf, canvas, pairing)
    return pairing
