"""Find the volume at an address, or say what is there instead, and what to paste."""

import html
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple
from urllib.parse import urljoin

from faam_review.core.errors import ReviewError
from faam_review.formats.files.reading import decode, parse_json
from faam_review.formats.libraries.describing import words_of
from faam_review.formats.libraries.image_service import Service, is_image_service, size_in
from faam_review.formats.libraries.links import WEB_ADDRESS, WHAT_TO_PASTE, host_of, in_parameters
from faam_review.formats.libraries.volumes import Volume
from faam_review.formats.libraries.web import Answer, NeedsLogin, Refused, Watch, Web
from faam_review.formats.publishing.iiif.places import id_of
from faam_review.formats.publishing.iiif.presentation import CONTEXT, Json, listed, painting
from faam_review.formats.publishing.iiif.reading import MISSHAPEN, is_a
from faam_review.formats.publishing.iiif.version_2 import language_map
from faam_review.formats.scans.kinds import HEAD, kind_of

LARGEST_MANIFEST = 32 << 20
"""Bytes. One of a thousand pages has about 1 MB."""
ATTEMPTS = 2
"""The user is waiting, and may only have mistyped."""
LONGEST_PAGE = 2 << 20
"""Characters of a web page that are searched."""
MOST_LEADS = 1000
BEHIND_A_LOGIN = (
    "This program cannot log in. Paste the address of a IIIF manifest that is open to all, or download the pages in "
    "your browser and open their folder."
)
LOGIN_FIELD = re.compile(r"type\s*=\s*[\"']?password|SAMLRequest", re.IGNORECASE)
LOGIN_ADDRESS = re.compile(r"\b(login|signin|sign-in|sso|idp|shibboleth|wayf)\b", re.IGNORECASE)
ROBOT_CHECK = re.compile(r"<title>[^<]{0,80}(just a moment|not a bot|captcha|are you human)", re.IGNORECASE)
QUOTED_ADDRESS = re.compile(r"""["']((?:https?:)?/[^\s"'<>]{1,2000})["']""")
MANIFEST_ADDRESS = re.compile(r"/manifest$|iiif.*/manifest\b|/[^/]+/[^/]*\d[^/]*/manifest\.json$")
"""Not every manifest.json: a web site has one for its own icons."""


class Lead(NamedTuple):
    """An address that the user may have meant."""

    title: str
    address: str


class NotAVolume(ReviewError):
    """A collection or a web page, with the manifests that it leads to."""

    def __init__(self, message: str, leads: Iterable[Lead]) -> None:
        super().__init__(message)
        self.leads = [lead for lead in dict.fromkeys(leads) if WEB_ADDRESS.match(lead.address)][:MOST_LEADS]


def _collection(document: Json, host: str) -> NotAVolume:
    leads = []
    for key in ("items", "members", "manifests", "collections"):
        for member in listed(document.get(key)):
            with suppress(*MISSHAPEN):
                label = member.get("label") if key == "items" else language_map(member.get("label"))
                leads.append(Lead(words_of(label) or id_of(member), id_of(member)))
    what = f"This address at {host} is a IIIF collection."
    return NotAVolume(f"{what} {'Choose the manifest of one of its volumes:' if leads else WHAT_TO_PASTE}", leads)


def _manifests_in(page: str, base: str) -> Iterable[Lead]:
    for quoted in QUOTED_ADDRESS.findall(page.replace("\\/", "/")):
        with suppress(ValueError):
            address = urljoin(base, html.unescape(quoted))
            if link := in_parameters(address):
                yield Lead(link.address, link.address)
            elif MANIFEST_ADDRESS.search(address):
                yield Lead(address, address)


def _web_page(page: str, asked: str, found_at: str) -> ReviewError:
    host = host_of(asked)
    if leads := list(_manifests_in(page, found_at)):
        return NotAVolume(f"This is a web page of {host}, and not a IIIF manifest. It links to what may be one:", leads)
    if ROBOT_CHECK.search(page):
        return ReviewError(f"{host} lets only browsers in. {BEHIND_A_LOGIN}")
    if LOGIN_FIELD.search(page) or (found_at != asked and LOGIN_ADDRESS.search(found_at)):
        return ReviewError(f"This address at {host} leads to a web page with a login. {BEHIND_A_LOGIN}")
    return ReviewError(f"This is a web page of {host}, and not a IIIF manifest. {WHAT_TO_PASTE}")


def _document(answer: Answer, asked: str) -> Json:
    host = host_of(asked)
    text = decode(answer.body, "replace").lstrip()
    if text.startswith("<"):
        raise _web_page(text[:LONGEST_PAGE], asked, answer.address)
    if not text.startswith("{") and kind_of(answer.body[:HEAD]):
        raise ReviewError(
            f"This address at {host} is a picture or a PDF. Download it and open that file, or else: {WHAT_TO_PASTE}"
        )
    try:
        return parse_json(text, host)
    except ReviewError as error:
        why = "cut off or faulty" if text.startswith("{") else "not a IIIF manifest"
        raise ReviewError(f"What {host} sent is {why}. {WHAT_TO_PASTE}") from error


def _manifest_of_one_image(info: Json) -> Json:
    service = Service.of(info)
    assert service.size
    size = dict(zip(("width", "height"), service.size, strict=True))
    profile = "level1" if service.crops else "level0"
    id_key, type_key = ("id", "type") if service.version >= 3 else ("@id", "@type")
    stated = {id_key: service.address, type_key: f"ImageService{service.version}", "profile": profile}
    image = {"id": service.wholes()[0], "type": "Image", "format": "image/jpeg", **size, "service": [stated]}
    canvas = f"{service.address}/canvas"
    return {
        "@context": CONTEXT,
        "id": f"{service.address}/manifest",
        "type": "Manifest",
        "label": {"en": [f"An image from {host_of(service.address)}"]},
        "items": [{"id": canvas, "type": "Canvas", **size, "items": painting(canvas, [(image, "")])}],
    }


def look_up(web: Web, address: str, watch: Watch) -> Volume:
    """The info.json of an image is taken for a volume of one page."""
    try:
        document = _document(web.get(address, LARGEST_MANIFEST, watch, ATTEMPTS), address)
    except NeedsLogin as error:
        raise ReviewError(f"{error} {BEHIND_A_LOGIN}") from error
    except Refused as error:
        raise ReviewError(f"{error} {WHAT_TO_PASTE}") from error
    host = host_of(address)
    if is_a(document, "Collection"):
        raise _collection(document, host)
    if is_a(document, "Manifest"):
        id_key = "id" if "items" in document else "@id"
        document.setdefault(id_key, address)
    elif is_image_service(document) and size_in(document):
        document = _manifest_of_one_image(document)
    else:
        wholes = [id_of(whole) for whole in listed(document.get("partOf") or document.get("within"))]
        advice = "It says that it is part of:" if wholes else WHAT_TO_PASTE
        raise NotAVolume(f"What {host} sent is not a IIIF manifest. {advice}", (Lead(one, one) for one in wholes))
    return Volume.of(document, address)
