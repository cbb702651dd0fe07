"""Take a stranger's JSON for a manifest, or say in plain words why it is none."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from faam_review.core.errors import ReviewError
from faam_review.formats.publishing.iiif.places import Place, main_place, places_on
from faam_review.formats.publishing.iiif.presentation import Json, listed
from faam_review.formats.publishing.iiif.version_2 import upgraded, upgraded_canvas

MOST_CANVASES = 20_000
"""As many as the pages of one file."""
MISSHAPEN = (KeyError, TypeError, ValueError, AttributeError, IndexError, OverflowError, RecursionError)
"""What Python raises where JSON has another shape than the code expects. Its words would tell the user nothing."""


@dataclass(frozen=True)
class Manifest:
    document: Json
    """In Presentation 3."""
    places: list[list[Place]]
    """Of each canvas."""
    is_upgraded: bool

    @property
    def canvases(self) -> list[Json]:
        return self.document["items"]

    def pages(self) -> dict[str, Place]:
        """The places that show a page, each by an identity that outlasts a change in the order of the canvases.

        That is the canvas's id, with a fragment for each half of an opening, and for an id that is used twice.
        """
        pages: dict[str, Place] = {}
        for canvas, places in zip(self.canvases, self.places, strict=True):
            main = main_place(places)
            for place in [main] if main else places:
                region = place.region
                identity = canvas["id"]
                if not main:
                    identity += f"#xywh={region.x0},{region.y0},{region.width},{region.height}"
                if identity in pages:
                    identity += f"#{place.canvas + 1}"
                pages[identity] = place
        return pages


def is_a(resource: Any, kind: str) -> bool:
    """Whether it has this type, in either version."""
    if not isinstance(resource, dict):
        return False
    kinds = listed(resource.get("type") or resource.get("@type"))
    return kind in kinds or f"sc:{kind}" in kinds


def _faulty(name: object, why: str) -> ReviewError:
    return ReviewError(f"{name} is a faulty IIIF manifest: {why}. Only its publisher can mend that.")


@contextmanager
def blaming(name: object, part: str) -> Iterator[None]:
    """If the block trips over the JSON, say that this `part` of the manifest is at fault."""
    try:
        yield
    except MISSHAPEN as error:
        raise _faulty(name, f"{part} is not written as IIIF prescribes") from error


def _canvases(document: Json, is_old: bool, name: object) -> list[Json]:
    if is_old:
        sequence = next(iter(listed(document.get("sequences"))), None)
        canvases = sequence.get("canvases") if isinstance(sequence, dict) else None
    else:
        canvases = document.get("items")
    if not isinstance(canvases, list) or not canvases:
        raise _faulty(name, "it lists no pages")
    if len(canvases) > MOST_CANVASES:
        raise ReviewError(f"{name} lists {len(canvases):,} pages, and the limit is {MOST_CANVASES:,}.")
    for number, canvas in enumerate(canvases, 1):
        if not isinstance(canvas, dict) or not isinstance(canvas.get("@id" if is_old else "id"), str):
            raise _faulty(name, f"its page {number:,} has no address")
    return canvases


def read_manifest(document: Json, name: object) -> Manifest:
    """Of Presentation 2 or 3. Messages call it `name`."""
    if is_a(document, "Collection"):
        raise ReviewError(f"{name} is a IIIF collection. Choose the manifest of one of its volumes.")
    if not is_a(document, "Manifest"):
        raise ReviewError(f"{name} is not a IIIF manifest of Presentation 2 or 3.")
    is_old = "items" not in document
    canvases = []
    places = []
    for index, given in enumerate(_canvases(document, is_old, name)):
        with blaming(name, f"its page {index + 1:,}"):
            canvases.append(upgraded_canvas(given) if is_old else given)
            places.append(places_on(canvases[-1], index))
    if is_old:
        if not isinstance(document.get("@id"), str):
            raise _faulty(name, "it does not give its own address")
        with blaming(name, "its description or its table of contents"):
            document = upgraded(document, canvases)
    return Manifest(document, places, is_old)
