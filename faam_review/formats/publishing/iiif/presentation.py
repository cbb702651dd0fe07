"""The terms of IIIF Presentation 3 that several modules need."""

from typing import Any

CONTEXT = "http://iiif.io/api/presentation/3/context.json"

Json = dict[str, Any]


def listed(value: Any) -> list[Any]:
    """Many properties hold nothing, one value or a list of them."""
    if value is None:
        return []
    return value if isinstance(value, list) else [value]


def painting(canvas_id: str, bodies: list[tuple[Json, str]]) -> list[Json]:
    """A canvas's `items`, from its images. Each comes with a fragment that says where it lies, or with ''."""
    annotations = []
    for number, (body, fragment) in enumerate(bodies, 1):
        name = "image" if number == 1 else f"image/{number}"
        annotation = {
            "id": f"{canvas_id}/{name}",
            "type": "Annotation",
            "motivation": "painting",
            "body": body,
            "target": f"{canvas_id}#{fragment}" if fragment else canvas_id,
        }
        annotations.append(annotation)
    return [{"id": f"{canvas_id}/images", "type": "AnnotationPage", "items": annotations}]
