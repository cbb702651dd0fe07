"""Marks as the annotations of a canvas."""

from collections.abc import Sequence
from typing import Any

from faam_review.core.box import Box
from faam_review.core.credit import Credit, Making
from faam_review.core.marks import DETAILS, Mark
from faam_review.formats.annotations.ground_truth import Cited, LabelledPage
from faam_review.formats.publishing import svg
from faam_review.formats.publishing.iiif.presentation import Json, listed

OURS = "faam-review"
PURPOSES = {"kind": "tagging", "hand": "identifying", "transcription": "transcribing", "note": "commenting"}
LOOK = 'fill="none" fill-rule="evenodd" stroke="#00BFFF"'
"""An outline in the colour that Mirador gives to boxes. Without these, it is drawn in black over the writing."""


def _span(start: float, end: float, low: int, high: int) -> tuple[int, int]:
    """The start and length of a stretch that is measured from `low`, kept between `low` and `high`."""
    first = min(low + max(round(start), 0), high - 1)
    last = min(low + round(end), high)
    return first, max(last - first, 1)


def _fragment(mark: Mark, scale: tuple[float, float], region: Box) -> str:
    """At least one unit wide and high, and inside `region`, since nothing may lie off a canvas."""
    across, down = scale
    left, width = _span(mark.box.x0 * across, mark.box.x1 * across, region.x0, region.x1)
    top, height = _span(mark.box.y0 * down, mark.box.y1 * down, region.y0, region.y1)
    return f"xywh={left},{top},{width},{height}"


def _target(mark: Mark, page: LabelledPage, canvas_id: str, region: Box) -> Any:
    width, height = page.size or (region.width, region.height)
    scale = region.width / width, region.height / height
    fragment = _fragment(mark, scale, region)
    if not (mark.pixels or mark.rings):
        return f"{canvas_id}#{fragment}"
    outline = svg.path_data(mark, scale, (region.x0, region.y0))
    selectors = [
        {"type": "FragmentSelector", "conformsTo": "http://www.w3.org/TR/media-frags/", "value": fragment},
        {"type": "SvgSelector", "value": f'<svg xmlns="{svg.NAMESPACE}"><path {LOOK} d="{outline}"/></svg>'},
    ]
    return {"type": "SpecificResource", "source": canvas_id, "selector": selectors}


def _body(mark: Mark, cited: Cited | None) -> list[Json]:
    texts = {PURPOSES[detail]: getattr(mark, detail) for detail in DETAILS}
    texts["describing"] = cited.citation.where if cited else ""
    texts["classifying"] = str(mark.origin)
    return [
        {"type": "TextualBody", "format": "text/plain", "purpose": purpose, "value": text}
        for purpose, text in texts.items()
        if text
    ]


def _credit(credit: Credit) -> Json:
    """In the terms of the Web Annotation model."""
    agents = [{"type": "Person", "name": name} for name in credit.people]
    if credit.making in (Making.ACCEPTED, Making.PREDICTED):
        agents.append({"type": "Software", "name": OURS})
    terms = {"creator": agents, "created": credit.made_at, "modified": credit.edited_at}
    return {term: value for term, value in terms.items() if value}


def annotate(canvas: Json, pages: Sequence[tuple[LabelledPage, Box]], provenance: Json) -> None:
    """Each page comes with its region of the canvas. An earlier export's annotations give way, and all others stay."""
    name = f"{canvas['id'].rstrip('/')}/{OURS}"
    items: list[Json] = []
    for page, region in pages:
        for mark, cited in page.each_mark():
            annotation = {
                "id": f"{name}/{len(items) + 1}",
                "type": "Annotation",
                "motivation": "commenting",
                "body": _body(mark, cited),
                "target": _target(mark, page, canvas["id"], region),
            }
            if cited:
                annotation["label"] = {"en": [f"{cited.number}. {cited.citation.line}"]}
            if mark.credit:
                annotation |= _credit(mark.credit)
            items.append(annotation)
    label = f"Handwriting, from {OURS} {provenance['program_version']} with the model {provenance['model']}"
    ours = {"id": name, "type": "AnnotationPage", "label": {"en": [label]}, "items": items}
    others = [one for one in listed(canvas.get("annotations")) if not isinstance(one, dict) or one.get("id") != name]
    canvas["annotations"] = [*others, ours]
