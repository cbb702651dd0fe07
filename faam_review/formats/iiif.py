"""IIIF Presentation 3: marks as annotations, in a new manifest or on the canvases of an existing one."""

from collections.abc import Sequence
from mimetypes import guess_type
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import quote, unquote, urlsplit

from faam_review.errors import ReviewError
from faam_review.formats import svg
from faam_review.formats.annotations import DETAILS, LabelledPage, Mark
from faam_review.formats.coco import BAD_ENTRY, why
from faam_review.formats.files import folded, read_json
from faam_review.vision.pixels import Box

CONTEXT = "http://iiif.io/api/presentation/3/context.json"
OURS = "faam-review"
PURPOSES = {"kind": "tagging", "hand": "identifying", "transcription": "transcribing", "note": "commenting"}
Json = dict[str, Any]


def _annotation(mark: Mark, name: str, canvas: Json, size: tuple[int, int]) -> Json:
    """In the canvas's coordinates, which may differ from the scan's."""
    scale = canvas["width"] / size[0], canvas["height"] / size[1]
    box = Box(*(round(v * scale[i % 2]) for i, v in enumerate(mark.box))).within(
        Box(0, 0, canvas["width"], canvas["height"])
    )
    xywh = f"xywh={box.x0},{box.y0},{max(box.width, 1)},{max(box.height, 1)}"
    target: Any = f"{canvas['id']}#{xywh}"
    if mark.pixels or mark.rings:
        drawing = f'<svg xmlns="{svg.NAMESPACE}"><path fill-rule="evenodd" d="{svg.path_data(mark, scale)}"/></svg>'
        selectors = [{"type": "FragmentSelector", "value": xywh}, {"type": "SvgSelector", "value": drawing}]
        target = {"type": "SpecificResource", "source": canvas["id"], "selector": selectors}
    texts = [(PURPOSES[detail], getattr(mark, detail)) for detail in DETAILS] + [("classifying", str(mark.origin))]
    body = [
        {"type": "TextualBody", "format": "text/plain", "purpose": purpose, "value": text}
        for purpose, text in texts
        if text
    ]
    return {"id": name, "type": "Annotation", "motivation": "commenting", "body": body, "target": target}


def _annotate(canvas: Json, page: LabelledPage, provenance: Json) -> None:
    """An earlier export's annotations give way, and all others stay."""
    name, size = f"{canvas['id'].rstrip('/')}/{OURS}", page.size or (canvas["width"], canvas["height"])
    label = f"Handwriting, from {OURS} {provenance['program_version']} with the model {provenance['model']}"
    items = [_annotation(mark, f"{name}/{at}", canvas, size) for at, mark in enumerate(page.marks, 1)]
    others = [one for one in canvas.get("annotations", []) if one.get("id") != name]
    canvas["annotations"] = [*others, {"id": name, "type": "AnnotationPage", "label": {"en": [label]}, "items": items}]


def new_manifest(title: str, name: str, pages: Sequence[LabelledPage], base_url: str, provenance: Json) -> Json:
    if (
        not base_url.startswith(("http://", "https://"))
        or not base_url.partition("//")[2].strip("/")
        or set(base_url) & set("#? ")
    ):
        raise ReviewError(f"The base URL '{base_url}' must start with http:// or https://, and have no space, ? or #.")
    base, canvases = base_url.rstrip("/"), []
    for number, page in enumerate(pages, 1):
        here, size = f"{base}/canvas/{number}", dict(zip(("width", "height"), page.size or (1, 1), strict=True))
        kind = {"format": mime} if (mime := guess_type(page.file_name)[0]) else {}
        image = {"id": f"{base}/{quote(page.file_name)}", "type": "Image"} | kind | size
        painting = {
            "id": f"{here}/image",
            "type": "Annotation",
            "motivation": "painting",
            "body": image,
            "target": here,
        }
        items = [{"id": f"{here}/images", "type": "AnnotationPage", "items": [painting]}]
        canvases.append({"id": here, "type": "Canvas", "label": {"none": [page.file_name]}, "items": items} | size)
        _annotate(canvases[-1], page, provenance)
    return {
        "@context": CONTEXT,
        "id": f"{base}/{quote(name)}",
        "type": "Manifest",
        "label": {"none": [title]},
        "items": canvases,
    }


def _names(canvas: Json) -> set[str]:
    """What a canvas might be called: its labels, and the parts of its images' addresses."""
    bodies = [one.get("body", {}) for page in canvas.get("items", []) for one in page.get("items", [])]
    parts = [
        part
        for body in bodies
        if isinstance(body, dict)
        for part in unquote(urlsplit(body.get("id", "")).path).split("/")
    ]
    parts += [label for labels in canvas.get("label", {}).values() for label in labels]
    return {name for part in parts for name in (folded(part), PurePosixPath(folded(part)).stem)}


def onto_manifest(
    path: Path, pages: Sequence[LabelledPage], order: Sequence[str], provenance: Json
) -> tuple[Json, list[str]]:
    """Pages find their canvases by name; failing that, by `order`, if it has as many names as there are canvases."""
    manifest, problems = read_json(path), []
    try:
        if manifest.get("type") != "Manifest":
            raise ValueError("its type is not 'Manifest'")
        canvases, named = manifest["items"], dict[str, list[Json]]()
        for canvas in canvases:
            for name in _names(canvas):
                named.setdefault(name, []).append(canvas)
        matches = [named.get(PurePosixPath(folded(page.file_name)).stem, []) for page in pages]
        if not any(len(match) == 1 for match in matches) and len(order) == len(canvases):
            matches = [[canvases[order.index(page.file_name)]] for page in pages]
        for page, match in zip(pages, matches, strict=True):
            if len(match) == 1:
                _annotate(match[0], page, provenance)
            else:
                problems.append(f"{path} has {'several canvases' if match else 'no canvas'} for {page.file_name}.")
    except (*BAD_ENTRY, ZeroDivisionError) as error:
        raise ReviewError(f"{path} is not a IIIF Presentation 3 manifest: {why(error)}.") from error
    if pages and len(problems) == len(pages):
        raise ReviewError(
            f"No canvas of {path} is named like a page, and it has {len(canvases):,} for {len(order):,} pages."
        )
    return manifest, problems
