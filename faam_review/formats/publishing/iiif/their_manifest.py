"""Marks on the canvases of an archive's own manifest."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from faam_review.core.box import Box
from faam_review.core.errors import ReviewError
from faam_review.core.text import counted, folded
from faam_review.formats.annotations.ground_truth import LabelledPage
from faam_review.formats.publishing.iiif.marks import OURS, annotate
from faam_review.formats.publishing.iiif.pairing import Leaf, Pairing, pair
from faam_review.formats.publishing.iiif.places import texts
from faam_review.formats.publishing.iiif.presentation import CONTEXT, Json, listed
from faam_review.formats.publishing.iiif.reading import Manifest

REASONS_SHOWN = 5
"""In the error when no page has a place."""


@dataclass
class Annotated:
    """A manifest with marks on it, the pages that they are from, and what the user should hear."""

    manifest: Json
    placed: list[Leaf] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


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


def _pairing(manifest: Manifest, leaves: Sequence[Leaf]) -> Pairing:
    """A fetched page goes only on the canvas that it came from: its name is of our own making, and tells nothing."""
    titles = {folded(title) for title in texts(manifest.document.get("label"))}
    pairing = pair([leaf for leaf in leaves if not leaf.canvas], manifest.places, titles)
    places = manifest.pages()
    for leaf in leaves:
        if leaf.canvas in places:
            place = places[leaf.canvas]
            if not place.region.area:
                canvas = manifest.canvases[place.canvas]
                canvas["width"], canvas["height"] = leaf.size
                place = replace(place, region=Box(0, 0, *leaf.size))
            pairing.places[leaf] = place
        elif leaf.canvas:
            pairing.doubts[leaf] = "the canvas that it was fetched from is not there"
    return pairing


def onto_manifest(
    manifest: Manifest, name: object, leaves: Sequence[Leaf], pages: Mapping[Leaf, LabelledPage], provenance: Json
) -> Annotated:
    """`leaves` are all the project's scans in order, since those that are not exported also tell which is which."""
    result = Annotated(manifest.document)
    canvases = manifest.canvases
    pairing = _pairing(manifest, leaves)
    unnamed = _why_unnamed(len(canvases), len(leaves))

    on_canvas = defaultdict(list)
    for leaf, page in pages.items():
        place = pairing.places.get(leaf)
        if place is None:
            result.problems.append(f"{page.file_name} is left out of {name}: {pairing.doubts.get(leaf, unnamed)}.")
        elif not leaf.canvas and (misfit := place.misfit(*leaf.size)):  # A fetched scan is just what its place shows.
            canvas = _called(canvases[place.canvas], place.canvas)
            result.problems.append(f"{page.file_name} is left out of {name}: {canvas} {misfit}.")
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


def _with_terms_of(manifest: Json, canvas: Json) -> Json:
    """A canvas that leaves its manifest takes along whose it is, and on what terms it may be shown."""
    terms = {key: manifest[key] for key in ("requiredStatement", "rights", "provider") if key in manifest}
    return terms | canvas | {"partOf": [{"id": manifest["id"], "type": "Manifest"}]}


def joined(title: str, manifests: Sequence[Json]) -> Json:
    """One manifest with the canvases of all, and a table of contents that leads to each volume."""
    if len(manifests) == 1:
        return manifests[0]
    address = f"{manifests[0]['id']}/{OURS}"
    volumes = [
        {
            "id": f"{address}/range/{number}",
            "type": "Range",
            "label": manifest.get("label", {"none": [manifest["id"]]}),
            "items": [{"id": canvas["id"], "type": "Canvas"} for canvas in manifest["items"]],
        }
        for number, manifest in enumerate(manifests, 1)
    ]
    whole = {
        "@context": CONTEXT,
        "id": address,
        "type": "Manifest",
        "label": {"none": [title]},
        "items": [_with_terms_of(manifest, canvas) for manifest in manifests for canvas in manifest["items"]],
        "structures": volumes,
    }
    if services := [service for manifest in manifests for service in listed(manifest.get("services"))]:
        whole["services"] = services
    return whole
