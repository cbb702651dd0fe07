"""A manifest of Presentation 2 in the terms of version 3, as the change log of version 3.0 lists them.

Version 2 keeps annotations in files of their own, so only version 3 gives one file that shows the marks.
"""

import re
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from faam_review.formats.publishing.iiif.presentation import CONTEXT, Json, listed, painting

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
NAMELESS_PROVIDER = "Provider"
LANGUAGE = re.compile("[a-zA-Z-]+")
MEDIA_TYPE = re.compile("[a-z]+/")


def _filled(resource: Json) -> Json:
    """Without its empty properties."""
    return {key: value for key, value in resource.items() if value}


def _objects(value: Any) -> list[Json]:
    """Version 2 allows a bare address in the place of any resource."""
    given = [one for one in listed(value) if one and one != "rdf:nil"]
    return [one if isinstance(one, dict) else {"@id": one} for one in given]


def _addresses(value: Any) -> list[Any]:
    return [one["@id"] for one in _objects(value) if one.get("@id")]


def language_map(value: Any) -> dict[str, list[str]]:
    result: dict[str, list[str]] = {}
    for one in listed(value):
        tagged = one if isinstance(one, dict) else {"@value": one}
        language = str(tagged.get("@language") or "")
        if not LANGUAGE.fullmatch(language):
            language = "none"
        for text in listed(tagged.get("@value")):
            result.setdefault(language, []).append(str(text))
    return result


def _entry(label: Any, value: Any) -> Json:
    return {"label": language_map(label) or {"none": [""]}, "value": language_map(value) or {"none": [""]}}


def _first_text(value: Any) -> str:
    return next((one for one in listed(value) if isinstance(one, str)), "")


def _size(resource: Json) -> Json:
    """Some archives write sizes as text, or as 0 where they know none."""
    size = {}
    for side in ("width", "height"):
        length = round(float(resource.get(side) or 0))
        if length > 0:
            size[side] = length
    return size


def _service_type(old: Json) -> str:
    for key in ("profile", "@context"):
        for pattern, kind in SERVICES.items():
            if re.search(pattern, _first_text(old.get(key))):
                return kind
    return _first_text(old.get("@type")) or "Service"


def _services(value: Any, parent_id: str) -> list[Json]:
    services = []
    for number, old in enumerate(_objects(value), 1):
        service_id = old.get("@id") or old.get("id") or f"{parent_id}/service/{number}"
        kept = {key: one for key, one in old.items() if key not in ("@context", "id", "type", "profile", "service")}
        own = {
            "@id": service_id,
            "@type": _service_type(old),
            "profile": _first_text(old.get("profile")),
            "service": _services(old.get("service"), service_id),
        }
        services.append(kept | _filled(own))
    return services


def _link(old: Json, kind: str) -> Json:
    has_format = MEDIA_TYPE.match(str(old.get("format")))
    link = {
        "id": old["@id"],
        "type": kind,
        "label": language_map(old.get("label")),
        "format": old["format"] if has_format else None,
        "profile": _first_text(old.get("profile")),
        "service": _services(old.get("service"), old["@id"]),
    }
    return _filled(link) | _size(old)


def _links(value: Any, kind: str) -> list[Json]:
    """Those that are on the web, as resources of the type `kind`."""
    return [_link(old, kind) for old in _objects(value) if str(old.get("@id")).startswith("http")]


def _labelled(links: Iterable[Json]) -> list[Json]:
    return [{"label": {"none": [link["id"]]}} | link for link in links]


def _providers(old: Json) -> list[Json]:
    """Version 3 has a place for a logo only on a provider."""
    provider = {
        "id": f"{old['@id']}/provider",
        "type": "Agent",
        "label": language_map(old.get("attribution")) or language_map(NAMELESS_PROVIDER),
        "logo": _links(old.get("logo"), "Image"),
    }
    return [provider] if provider["logo"] else []


def _description(old: Json) -> Json:
    """What manifests, canvases and ranges all may have."""
    licences = _addresses(old.get("license"))
    rights = next(filter(RIGHTS.fullmatch, licences), "")
    metadata = [_entry(entry.get("label"), entry.get("value")) for entry in _objects(old.get("metadata"))]
    metadata += [_entry("Licence", licence) for licence in licences if licence != rights]
    attribution = old.get("attribution")
    direction = old.get("viewingDirection")
    return _filled(
        {
            "label": language_map(old.get("label")),
            "summary": language_map(old.get("description")),
            "metadata": metadata,
            "requiredStatement": _entry("Attribution", attribution) if attribution else None,
            "rights": rights.replace("https://", "http://", 1),
            "provider": _providers(old),
            "thumbnail": _links(old.get("thumbnail"), "Image"),
            "homepage": _labelled(_links(old.get("related"), "Text")),
            "rendering": _labelled(_links(old.get("rendering"), "Text")),
            "seeAlso": _links(old.get("seeAlso"), "Dataset"),
            "service": _services(old.get("service"), old["@id"]),
            "navDate": old.get("navDate"),
            "behavior": [hint for hint in listed(old.get("viewingHint")) if hint in BEHAVIOURS],
            "viewingDirection": direction if direction in DIRECTIONS else None,
        }
    )


def _selector(old: Json) -> Json:
    if "value" in old:
        return {"type": "FragmentSelector", "value": old["value"]}
    return {"type": "ImageApiSelector"} | {key: str(old[key]) for key in ("region", "size", "rotation") if key in old}


def _with_address(image: Json) -> Json:
    """An image that has only a service is asked of that."""
    services = _addresses(image.get("service"))
    if not services:
        return image
    return {"@id": f"{services[0]}/full/full/0/default.jpg"} | image


def _images(value: Any) -> list[Json]:
    images = []
    for old in _objects(value):
        if old.get("@type") == "oa:Choice":
            images.append({"type": "Choice", "items": _images(old.get("default")) + _images(old.get("item"))})
        elif "full" in old:
            selectors = [_selector(selector) for selector in _objects(old.get("selector"))]
            for source in _images(old["full"]):
                images.append(_filled({"type": "SpecificResource", "source": source, "selector": selectors}))
        else:
            images += _links(_with_address(old), "Image")
    return images


def _fragment(value: Any) -> str:
    """Where on its canvas an image lies, from the first of its targets."""
    targets = _objects(value)
    if not targets:
        return ""
    _, _, in_address = targets[0].get("@id", "").partition("#")
    selected = [selector.get("value") for selector in _objects(targets[0].get("selector"))]
    return next(filter(None, selected), in_address)


def upgraded_canvas(old: Json) -> Json:
    bodies = []
    for annotation in _objects(old.get("images")):
        for image in _images(annotation.get("resource")):
            bodies.append((image, _fragment(annotation.get("on"))))
    size = _size(old)
    if not size and bodies:
        first_image, _ = bodies[0]
        size = _size(first_image)
    lists = [{"id": link["id"], "type": link["type"]} for link in _links(old.get("otherContent"), "AnnotationPage")]
    return {
        "id": old["@id"],
        "type": "Canvas",
        **_description(old),
        **size,
        "items": painting(old["@id"], bodies),
        **_filled({"annotations": lists}),
    }


def _members(old: Json, within: list[str]) -> list[str]:
    """The addresses of what a range lists, and of the ranges that say they are `within` it."""
    stated = _objects(old.get("members")) or _objects(old.get("canvases")) + _objects(old.get("ranges"))
    members = [member["@id"] for member in stated]
    return members + [range_id for range_id in within if range_id not in members]


def _ranges(structures: list[Json]) -> list[Json]:
    """Version 2 lists ranges flat, and links them by their addresses. Version 3 nests them."""
    known = {old["@id"]: old for old in structures}
    within = defaultdict(list)
    for old in structures:
        for outer in _addresses(old.get("within")):
            within[outer].append(old["@id"])
    members = {range_id: _members(old, within[range_id]) for range_id, old in known.items()}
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


def upgraded(old: Json, canvases: list[Json]) -> Json:
    """`canvases` are those of its first sequence, upgraded. Other sequences are stored elsewhere, and are dropped."""
    sequence = listed(old["sequences"])[0]
    renderings = listed(old.get("rendering")) + listed(sequence.get("rendering"))
    of_sequence = {key: sequence[key] for key in ("viewingHint", "viewingDirection") if key in sequence}
    described = of_sequence | old | {"rendering": renderings}
    structures = []
    for number, one in enumerate(_objects(old.get("structures")), 1):
        structures.append({"@id": f"{old['@id']}/range/{number}"} | one)
    starts = _links(sequence.get("startCanvas") or old.get("startCanvas"), "Canvas")
    optional = {
        "partOf": _links(old.get("within"), "Collection"),
        "start": starts[0] if starts else None,
        "structures": _ranges(structures),
    }
    return {
        "@context": CONTEXT,
        "id": old["@id"],
        "type": "Manifest",
        "label": {"none": [old["@id"]]},
        **_description(described),
        "items": canvases,
        **_filled(optional),
    }
