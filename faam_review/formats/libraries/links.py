"""Find the manifest's address in what a user pastes or drops. Nothing here asks a server."""

import base64
import json
import re
from contextlib import suppress
from typing import Any, NamedTuple
from urllib.parse import unquote, urlsplit

from faam_review.core.errors import ReviewError
from faam_review.formats.publishing.iiif.places import IMAGE_REQUEST, id_of
from faam_review.formats.publishing.iiif.presentation import listed
from faam_review.formats.publishing.iiif.reading import MISSHAPEN, is_a

WHAT_TO_PASTE = (
    "Paste the address of the volume’s IIIF manifest. On the library’s page, look for the IIIF logo, or for “IIIF” or "
    "“Manifest” under Share or Download. The address often ends in “manifest” or “manifest.json”."
)
WEB_ADDRESS = re.compile(r"https?://", re.IGNORECASE)
READABLE = re.compile(r'https?://|[{[\s]+"', re.IGNORECASE)
"""The start of an address or of JSON that is not escaped."""
ANY_ADDRESS = re.compile(r"[a-z][a-z0-9+.-]+://", re.IGNORECASE)
BARE_ADDRESS = re.compile(r"[\w-]+(\.[\w-]+)+(:\d+)?/\S*")
"""As some browsers show one, without its https://."""
PARAMETER = re.compile(r"[?&#;]([\w-]+)=([^&#]*)")
"""Viewers put theirs in the query or, as Universal Viewer does, after the #."""
MANIFEST_PARAMETERS = {"manifest", "iiifcontent", "manifestid", "manifesturi", "manifesturl", "iiifmanifest"}
CANVAS_PARAMETERS = {"canvas", "canvasid"}
"""Names in lower case, without dashes and underscores."""
DEEPEST = 3
"""Links within links."""

KNOWN_VIEWERS = {
    r"gallica\.bnf\.fr/(ark:/12148/[a-z0-9]+)(?:[/.?#].*)?": r"gallica.bnf.fr/iiif/\1/manifest.json",
    r"(?:www\.)?digitale-sammlungen\.de/(?:\w\w/)?(?:view|details)/(bsb\d+).*": (
        r"api.digitale-sammlungen.de/iiif/presentation/v2/\1/manifest"
    ),
    r"digital\.staatsbibliothek-berlin\.de/werkansicht/?\?(?:.*&)?PPN=(PPN\w+).*": (
        r"content.staatsbibliothek-berlin.de/dc/\1/manifest"
    ),
    r"digital\.bodleian\.ox\.ac\.uk/objects/([0-9a-f-]{36}).*": r"iiif.bodleian.ox.ac.uk/iiif/manifest/\1.json",
}
"""Libraries whose page for a volume has all that its manifest's address needs."""


class Link(NamedTuple):
    address: str
    canvas: str = ""
    """The one that the viewer was showing, if the link says."""


def is_link(text: str) -> bool:
    """Whether this is meant as an address and not as a path, even if it is none that may be followed."""
    return bool(ANY_ADDRESS.match(text.strip()))


def host_of(address: str) -> str:
    """What messages call a server."""
    with suppress(ValueError):
        return urlsplit(address).hostname or "the library"
    return "the library"


def _in_content_state(state: Any) -> Link | None:
    """IIIF's Content State is a manifest, a canvas that names its manifest, or an annotation on either."""
    state = listed(state)[0]
    if "target" in state:
        return _in_content_state(state["target"])
    if "source" in state:
        return _in_content_state(state["source"])
    if is_a(state, "Manifest") or is_a(state, "Collection"):
        return Link(id_of(state))
    wholes = listed(state.get("partOf") or state.get("within"))
    return Link(id_of(wholes[0]), id_of(state).partition("#")[0])


def _unescaped(text: str) -> str:
    """The escapes in an address that is readable as it stands are its own."""
    return text if READABLE.match(text) else unquote(text)


def _decoded(value: str) -> Link | None:
    """From an address or a Content State, which may be escaped, and in base 64."""
    with suppress(*MISSHAPEN):
        text = _unescaped(value)
        if not READABLE.match(text):
            text = _unescaped(base64.urlsafe_b64decode(text + "==").decode())
        return Link(text) if WEB_ADDRESS.match(text) else _in_content_state(json.loads(text))
    return None


def in_parameters(address: str) -> Link | None:
    """The manifest that a viewer's link, or that of a IIIF logo, carries."""
    given = [(re.sub("[-_]", "", name).lower(), value) for name, value in PARAMETER.findall(address)]
    canvas = next((unquote(value) for name, value in given if name in CANVAS_PARAMETERS), "")
    for name, value in given:
        if name in MANIFEST_PARAMETERS and (link := _decoded(value)):
            return Link(link.address, link.canvas or canvas)
    return None


def _for_viewers_page(address: str) -> str:
    without_scheme = address.partition("://")[2]
    for pattern, manifest in KNOWN_VIEWERS.items():
        if page := re.fullmatch(pattern, without_scheme):
            return f"https://{page.expand(manifest)}"
    if request := IMAGE_REQUEST.fullmatch(address):
        return f"{request['image']}/info.json"
    return address


def link_in(pasted: str) -> Link:
    """Raises unless it leads to the web."""
    text = pasted.strip().strip("<>\"'“”")
    if text.startswith(("{", "[")):
        link = _decoded(text) or Link("")
    else:
        link = Link(f"https://{text}" if BARE_ADDRESS.fullmatch(text) else text)
    for _ in range(DEEPEST):
        inner = in_parameters(link.address)
        if inner is None:
            break
        link = Link(inner.address, inner.canvas or link.canvas)
    if not WEB_ADDRESS.match(link.address):
        raise ReviewError(f"That is no address that begins with http:// or https://. {WHAT_TO_PASTE}")
    address = re.sub(r"\s*[\r\n]\s*", "", link.address)  # Mail programs break long lines.
    return Link(_for_viewers_page(address.partition("#")[0]), link.canvas)


def leads_to_the_web(pasted: str) -> bool:
    try:
        link_in(pasted)
    except ReviewError:
        return False
    return True
