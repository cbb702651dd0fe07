"""Marks on the canvases of an archive's own manifest."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from faam_review.core.errors import ReviewError, cause
from faam_review.core.text import counted, folded
from faam_review.formats.annotations.ground_truth import LabelledPage
from faam_review.formats.files.reading import read_json
from faam_review.formats.publishing.iiif.marks import annotate
from faam_review.formats.publishing.iiif.pairing import Leaf, pair
from faam_review.formats.publishing.iiif.places import Place, places_on, texts
from faam_review.formats.publishing.iiif.presentation import Json, listed
from faam_review.formats.publishing.iiif.version_2 import upgraded

REASONS_SHOWN = 5
"""In the error when no page has a place."""


@dataclass
class Annotated:
    """A manifest with marks on it, the pages that they are from, and what the user should hear."""

    manifest: Json
    placed: list[Leaf] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def _read(path: Path) -> tuple[Annotated, list[list[Place]]]:
    """The manifest in version 3, and the places of each canvas."""
    result = Annotated(read_json(path))
    kinds = listed(result.manifest.get("type") or result.manifest.get("@type"))
    if "Collection" in kinds or "sc:Collection" in kinds:
        raise ReviewError(f"{path} is a IIIF collection. Choose the manifest of one of its volumes.")
    try:
        if "sc:Manifest" in kinds:
            result.manifest = upgraded(result.manifest)
            result.notes.append(f"{path} is of IIIF Presentation 2. The export is of version 3, which holds the marks.")
        elif "Manifest" not in kinds:
            raise ValueError("its type is not 'Manifest'")
        canvases = result.manifest["items"]
        if not all(isinstance(canvas["id"], str) for canvas in canvases):
            raise ValueError("a canvas has no address")
        return result, [places_on(canvas, index) for index, canvas in enumerate(canvases)]
    except (KeyError, TypeError, ValueError, AttributeError, IndexError, OverflowError, RecursionError) as error:
        why = f"{error} is missing" if isinstance(error, KeyError) else cause(error)
        raise ReviewError(f"{path} is not a IIIF manifest of Presentation 2 or 3: {why}.") from error


def _called(canvas: Json, index: int) -> str:
    labels = texts(canvas.get("label"))
    name = f"canvas {index + 1:,}"
    return f"{name} ('{labels[0]}')" if labels else name


def _why_unnamed(canvases: int, scans: int) -> str:
    why = "no canvas has its name"
    if canvases == scans:
        return why
    counts = f"{counted(canvases, 'canvas', 'canvases')} for {counted(scans, 'scan')}"
    return f"{why}, and order cannot tell with {counts}"


def onto_manifest(
    path: Path, leaves: Sequence[Leaf], pages: Mapping[Leaf, LabelledPage], provenance: Json
) -> Annotated:
    """`leaves` are all the project's scans in order, since those that are not exported also tell which is which."""
    result, places = _read(path)
    canvases = result.manifest["items"]
    titles = {folded(title) for title in texts(result.manifest.get("label"))}
    pairing = pair(leaves, places, titles)
    unnamed = _why_unnamed(len(canvases), len(leaves))

    on_canvas = defaultdict(list)
    for leaf, page in pages.items():
        place = pairing.places.get(leaf)
        if place is None:
            result.problems.append(f"{page.file_name} is left out of {path}: {pairing.doubts.get(leaf, unnamed)}.")
        elif misfit := place.misfit(*leaf.size):
            canvas = _called(canvases[place.canvas], place.canvas)
            result.problems.append(f"{page.file_name} is left out of {path}: {canvas} {misfit}.")
        else:
            on_canvas[place.canvas].append((page, place.region))
            result.placed.append(leaf)
    if pages and not result.placed:
        raise ReviewError("\n".join(["No page has a canvas to go on.", *result.problems[:REASONS_SHOWN]]))
    for index, shown in on_canvas.items():
        annotate(canvases[index], shown, provenance)

    ordered = [leaf for leaf in result.placed if leaf in pairing.by_order]
    if ordered:
        index = pairing.places[ordered[0]].canvas
        result.notes.append(
            f"Names did not tell the canvas of {counted(len(ordered), 'page')}, so the order of the scans was used: "
            f"{pages[ordered[0]].file_name} is on {_called(canvases[index], index)}. Check this in a viewer."
        )
    return result
