"""A manifest of Presentation 2 in the terms of version 3, as the change log of version 3.0 lists them.

Version 2 keeps annotations in files of their own, so only version 3 gives one file that shows the marks.
"""

import re
from collections.abc import Iterable
from typing import Any

from faam_review.formats.publishing.iiif import CONTEXT, Json, listed, painting

BEHAVIOURS = ("individuals", "paged", "continuous", "non-paged", "facing-pages")
DIRECTIONS = ("left-to-right", "right-to-left", "top-to-bottom", "bottom-to-top")
RIGHTS = re.compile(r"https?://(creativecommons\.org/(licenses|publicdomain)/.*|rightsstatements\.org/vocab/.*)")
SERVICES = {
    r"image/2": "ImageService2",
    r"image/3": "ImageService3",
    r"image/1|image-api": "ImageService1",
    r"search/\d/autocomplete": "AutoCompleteService1",
    r"search/\d": "SearchService1",
    r"auth/\d/token": "AuthTokenService1",
    r"auth/\d/logout": "AuthLogoutService1",
    r"auth/\d": "AuthCookieService1",
}
"""Version 3 needs a service's type, which version 2 only implies by its profile or context."""


def _filled(resource: Json) -> Json:
    return {key: value for key, value in resource.items() if value}


def _objects(value: Any) -> list[Json]:
    """Version 2 allows a bare address in the place of any resource."""
    return [one if isinstance(one, dict) else {"@id": one} for one in listed(value) if one and one != "rdf:nil"]


def _language_map(value: Any) -> dict[str, list[str]]:
    result: dict[str, list[str]] = {}
    for one in listed(value):
        tagged = one if isinstance(one, dict) else {"@value": one}
        language = str(tagged.get("@language")) if tagged.get("@language") else ""
        for text in listed(tagged.get("@value")):
            result.setdefault(language if re.fullmatch("[a-zA-Z-]+", language) else "none", []).append(str(text))
    return result


def _entry(label: Any, value: Any) -> Json:
    return {"label": _language_map(label) or {"none": [""]}, "value": _language_map(value) or {"none": [""]}}


def _first_text(value: Any) -> str:
    return next((one for one in listed(value) if isinstance(one, str)), "")


def _size(resource: Json) -> Json:
    """Some archives write sizes as text, or as 0 where they know none."""
    return _filled({side: max(round(float(resource.get(side) or 0)), 0) for side in ("width", "height")})


def _services(value: Any, parent_id: str) -> list[Json]:
    services = []
    for number, old in enumerate(_objects(value), 1):
        profile = _first_text(old.get("profile"))
        signs = (profile, _first_text(old.get("@context")))
        known = (kind for sign in signs for pattern, kind in SERVICES.items() if re.search(pattern, sign))
        service_id = old.get("@id") or old.get("id") or f"{parent_id}/service/{number}"
        kept = {key: one for key, one in old.items() if key not in ("@context", "id", "type", "profile", "service")}
        own = {
            "@id": service_id,
            "@type": next(known, None) or _first_text(old.get("@type")) or "Service",
            "profile": profile,
            "service": _services(old.get("service"), service_id),
        }
        services.append(kept | _filled(own))
    return services


def _links(value: Any, kind: str) -> list[Json]:
    return [
        _filled(
            {
                "id": old["@id"],
                "type": kind,
                "label": _language_map(old.get("label")),
                "format": old.get("format") if re.match(r"[a-z]+/", str(old.get("format"))) else None,
                "profile": _first_text(old.get("profile")),
                "service": _services(old.get("service"), old["@id"]),
            }
            | _size(old)
        )
        for old in _objects(value)
        if str(old.get("@id")).startswith("http")
    ]


def _labelled(links: Iterable[Json]) -> list[Json]:
    return [{"label": {"none": [link["id"]]}} | link for link in links]


def _description(old: Json) -> Json:
    """What manifests, canvases and ranges all may have."""
    licences = [licence["@id"] for licence in _objects(old.get("license")) if licence.get("@id")]
    rights = next(filter(RIGHTS.fullmatch, licences), "")
    metadata = [_entry(entry.get("label"), entry.get("value")) for entry in _objects(old.get("metadata"))]
    metadata += [_entry("Licence", licence) for licence in licences if licence != rights]
    label = _language_map(old.get("attribution")) or _language_map("Provider")
    provider = {
        "id": f"{old['@id']}/provider",
        "type": "Agent",
        "label": label,
        "logo": _links(old.get("logo"), "Image"),
    }
    return _filled(
        {
            "label": _language_map(old.get("label")),
            "summary": _language_map(old.get("description")),
            "metadata": metadata,
            "requiredStatement": old.get("attribution") and _entry("Attribution", old["attribution"]),
            "rights": rights.replace("https://", "http://", 1),
            "provider": provider["logo"] and [provider],
            "thumbnail": _links(old.get("thumbnail"), "Image"),
            "homepage": _labelled(_links(old.get("related"), "Text")),
            "rendering": _labelled(_links(old.get("rendering"), "Text")),
            "seeAlso": _links(old.get("seeAlso"), "Dataset"),
            "service": _services(old.get("service"), old["@id"]),
            "navDate": old.get("navDate"),
            "behavior": [hint for hint in listed(old.get("viewingHint")) if hint in BEHAVIOURS],
            "viewingDirection": old.get("viewingDirection") in DIRECTIONS and old["viewingDirection"],
        }
    )


def _selector(old: Json) -> Json:
    if "value" in old:
        return {"type": "FragmentSelector", "value": old["value"]}
    return {"type": "ImageApiSelector"} | {key: str(old[key]) for key in ("region", "size", "rotation") if key in old}


def _images(value: Any) -> list[Json]:
    images = []
    for old in _objects(value):
        if old.get("@type") == "oa:Choice":
            images.append({"type": "Choice", "items": _images(old.get("default")) + _images(old.get("item"))})
        elif "full" in old:
            selectors = [_selector(selector) for selector in _objects(old.get("selector"))]
            images += [
                _filled({"type": "SpecificResource", "source": source, "selector": selectors})
                for source in _images(old["full"])
            ]
        else:
            address = next((one["@id"] for one in _objects(old.get("service")) if one.get("@id")), None)
            fallback = {"@id": f"{address}/full/full/0/default.jpg"} if address else {}
            images += _links(fallback | old, "Image")
    return images


def _fragment(target: Any) -> str:
    for one in _objects(target):
        selectors = [selector.get("value", "") for selector in _objects(one.get("selector"))]
        return next(filter(None, selectors), one.get("@id", "").partition("#")[2])
    return ""


def _canvas(old: Json) -> Json:
    bodies = [
        (image, _fragment(annotation.get("on")))
        for annotation in _objects(old.get("images"))
        for image in _images(annotation.get("resource"))
    ]
    size = _size(old) or (_size(bodies[0][0]) if bodies else {})
    lists = [{"id": link["id"], "type": link["type"]} for link in _links(old.get("otherContent"), "AnnotationPage")]
    return {
        "id": old["@id"],
        "type": "Canvas",
        **_description(old),
        **size,
        "items": painting(old["@id"], bodies),
        **_filled({"annotations": lists}),
    }


def _ranges(structures: list[Json]) -> list[Json]:
    """Version 2 lists ranges flat, and links them by their addresses. Version 3 nests them."""
    known = {old["@id"]: old for old in structures}
    members = {}
    for range_id, old in known.items():
        stated = _objects(old.get("members")) or _objects(old.get("canvases")) + _objects(old.get("ranges"))
        members[range_id] = [member["@id"] for member in stated]
        members[range_id] += [
            other["@id"]
            for other in structures
            if range_id in listed(other.get("within")) and other["@id"] not in members[range_id]
        ]
    seen = set()

    def nested(member_id: str) -> Json:
        if member_id not in known:
            return {"id": member_id, "type": "Canvas"}
        if member_id in seen:
            return {"id": member_id, "type": "Range"}
        seen.add(member_id)
        items = [nested(member) for member in members[member_id]]
        return {"id": member_id, "type": "Range", **_description(known[member_id]), "items": items}

    inner = {member for some in members.values() for member in some}
    return [nested(range_id) for range_id in known if range_id not in inner]


def upgraded(old: Json) -> Json:
    """Of several sequences only the first is kept, since the others are stored elsewhere."""
    sequence = listed(old["sequences"])[0]
    shared = ("viewingHint", "viewingDirection")
    renderings = listed(old.get("rendering")) + listed(sequence.get("rendering"))
    described = {key: sequence[key] for key in shared if key in sequence} | old | {"rendering": renderings}
    structures = [
        {"@id": f"{old['@id']}/range/{number}"} | one for number, one in enumerate(_objects(old.get("structures")), 1)
    ]
    optional = {
        "partOf": _links(old.get("within"), "Collection"),
        "start": next(iter(_links(sequence.get("startCanvas") or old.get("startCanvas"), "Canvas")), None),
        "structures": _ranges(structures),
    }
    return {
        "@context": CONTEXT,
        "id": old["@id"],
        "type": "Manifest",
        "label": {"none": [old["@id"]]},
        **_description(described),
        "items": [_canvas(canvas) for canvas in sequence["canvases"]],
        **_filled(optional),
    }
