"""What is no manifest gets a message that says what to paste, and a manifest can do no harm."""

import base64
import copy
import gzip
import json
from urllib.parse import quote

import pytest

from faam_review.core.errors import ReviewError
from faam_review.formats.libraries import lookup
from faam_review.formats.libraries.image_service import Service
from faam_review.formats.libraries.links import Link, link_in
from faam_review.formats.libraries.volumes import Volume
from faam_review.formats.libraries.web import Refused, Web
from tests.support.library import Reply, as_json, drawn_page, encoded

MANIFEST = "https://library.example/iiif/a%2Fb/manifest"
CANVAS = "https://library.example/canvas/7"
STATE = json.dumps({"target": {"id": f"{CANVAS}#xywh=1,2,3,4", "type": "Canvas", "partOf": [{"id": MANIFEST}]}})
PASTED = {
    f"  <{MANIFEST}>\n": Link(MANIFEST),
    MANIFEST.removeprefix("https://"): Link(MANIFEST),
    f"https://viewer.example/?manifest={MANIFEST}&canvas={CANVAS}": Link(MANIFEST, CANVAS),
    f"https://viewer.example/uv.html#?c=0&manifest={quote(MANIFEST, safe='')}": Link(MANIFEST),
    f"{MANIFEST}?manifest={MANIFEST}": Link(MANIFEST),
    f"https://viewer.example/?iiif-content={MANIFEST}": Link(MANIFEST),
    f"https://viewer.example/?iiif-content={base64.urlsafe_b64encode(quote(STATE).encode()).decode().rstrip('=')}": (
        Link(MANIFEST, CANVAS)
    ),
    STATE: Link(MANIFEST, CANVAS),
    "https://gallica.bnf.fr/ark:/12148/btv1b0000000x/f7.item": (
        Link("https://gallica.bnf.fr/iiif/ark:/12148/btv1b0000000x/manifest.json")
    ),
    "https://www.digitale-sammlungen.de/de/view/bsb00000000?page=5": (
        Link("https://api.digitale-sammlungen.de/iiif/presentation/v2/bsb00000000/manifest")
    ),
    "https://digital.staatsbibliothek-berlin.de/werkansicht?PPN=PPN00000000X&PHYSID=PHYS_0001": (
        Link("https://content.staatsbibliothek-berlin.de/dc/PPN00000000X/manifest")
    ),
    "https://digital.bodleian.ox.ac.uk/objects/00000000-0000-0000-0000-000000000000/surfaces/1/": (
        Link("https://iiif.bodleian.ox.ac.uk/iiif/manifest/00000000-0000-0000-0000-000000000000.json")
    ),
}


def test_the_manifest_is_read_out_of_a_viewers_link_without_asking_anyone():
    assert {pasted: link_in(pasted) for pasted in PASTED} == PASTED


def html(body):
    return Reply(body=f"<!DOCTYPE html><html>{body}</html>".encode())


def redirect(to):
    return Reply(302, headers=[("Location", to)])


PASTE = "Paste the address of"
NO_MANIFESTS = {
    "a web page": (html("<link rel='manifest' href='/manifest.json'>"), ["is a web page", PASTE]),
    "a page with a link": (html("<a href='/iiif/7/manifest.json'>"), ["is a web page", "/iiif/7/manifest.json"]),
    "a login form": (html("<input type='password'>"), ["cannot log in", PASTE]),
    "a way to a login": (redirect("/sso/login"), ["cannot log in", PASTE]),
    "a check for robots": (html("<title>Just a moment...</title>"), ["only browsers", PASTE]),
    "401": (Reply(401), ["asks for a login", PASTE]),
    "404": (Reply(404), ["has nothing at this address", PASTE]),
    "a circle": (redirect("/there"), ["redirects more than 5 times", PASTE]),
    "a picture": (Reply(body=encoded(drawn_page(0))), ["is a picture", PASTE]),
    "other JSON": (as_json({"name": "icons"}), ["not a IIIF manifest", PASTE]),
    "half a manifest": (Reply(body=b'{"type": "Manifest", "items": ['), ["cut off", PASTE]),
    "an empty collection": (as_json({"type": "Collection"}), ["collection", PASTE]),
    "no pages": (as_json({"@type": "sc:Manifest", "sequences": []}), ["it lists no pages"]),
    "a spoilt page": (as_json({"type": "Manifest", "items": [{"id": "a", "items": [3]}]}), ["its page 1 is not"]),
}


@pytest.mark.parametrize("case", NO_MANIFESTS)
def test_what_is_no_manifest_is_explained_and_makes_no_project(library, init, tmp_path, case):
    library.files["/there"], phrases = NO_MANIFESTS[case]
    library.files["/sso/login"] = html("Choose your university")
    done = init(f"{library.site}/there")
    assert done.status == 1
    assert [phrase for phrase in phrases if phrase not in done.said] == []
    assert len(library.asked) <= 6
    assert not (tmp_path / "project").exists()


def test_a_collection_lists_its_volumes(library, init):
    volumes = [{"@id": f"{library.site}/{part}", "label": f"<b>{part}</b> part"} for part in ("violin", "piano")]
    said = init(library.publish({"@type": "sc:Collection", "manifests": volumes})).said
    assert "is a IIIF collection" in said
    assert f"{library.site}/piano  piano part" in said


def test_only_http_and_https_are_followed(library, init, pages, tmp_path):
    secret = tmp_path / "private.png"
    drawn_page(0).save(secret)
    library.files["/moved"] = redirect(secret.as_uri())
    service = {"id": tmp_path.as_uri(), "type": "ImageService3"}
    bodies = [{"id": secret.as_uri()}, {"id": f"{library.site}/moved"}, {"service": [service]}]
    canvases = [library.canvas(number, body=body) for number, body in enumerate(bodies, 1)]
    assert init(library.publish(library.manifest(canvases))).said.count("not http or https") == 3
    assert not pages()
    assert "no address that begins with http" in init(secret.as_uri()).said


def test_a_library_on_the_web_may_not_lead_into_the_users_own_network(library):
    with pytest.raises(Refused, match="in your own network"):
        Web(MANIFEST).get(f"{library.site}/files/1", 1 << 20, lambda _: None)
    assert not library.asked


@pytest.mark.parametrize("headers", [(), [("Content-Length", None)], [("Content-Encoding", "gzip")]])
def test_sizes_are_capped_whatever_the_server_states(library, init, monkeypatch, headers):
    monkeypatch.setattr(lookup, "LARGEST_MANIFEST", 1 << 20)
    body = b" " * (3 << 20)
    library.files["/big"] = Reply(200, gzip.compress(body) if "gzip" in str(headers) else body, headers)
    assert "more than the limit of 1 MB" in init(f"{library.site}/big").said


def test_an_image_of_a_monstrous_size_is_not_asked_for(library, init):
    library.publish(library.service(1) | {"width": 10**6, "height": 10**6}, "/iiif/1/info.json")
    assert "above the limit" in init(library.publish(library.manifest()), "--pages", "1").said
    assert library.asked == ["/manifest", "/iiif/1/info.json"]


def test_a_manifest_chooses_no_file_name(library, init, pages, tmp_path):
    name = "../../evil.exe"
    library.files["/evil.exe"] = Reply(
        200, encoded(drawn_page(0)), [("Content-Disposition", f"inline; filename={name}")]
    )
    canvas = library.canvas(1, label=name, body={"id": f"{library.site}/evil.exe", "format": "application/x-exe"})
    assert init(library.publish(library.manifest([canvas], title=name))).status == 0
    assert pages()[0].scan.path.parent.parent == tmp_path / "project" / "scans"
    assert sorted(file.name for file in tmp_path.rglob("*") if file.is_file()) == ["0001.jpg", "project.sqlite"]
    assert not list(tmp_path.rglob("*evil*"))


def spoilt(document):
    """Each value in turn, replaced by each of some others."""

    def places(node):
        for key in list(node) if isinstance(node, dict) else range(len(node)):
            yield node, key
            if isinstance(node[key], dict | list):
                yield from places(node[key])

    for node, key in list(places(document)):
        kept = node[key]
        for wrong in (None, -1, 1e300, True, "", "http://[", [], [[3]], {}, {"id": [{}], "@id": 3, "value": 1}):
            node[key] = wrong
            yield copy.deepcopy(document)
        node[key] = kept


def test_no_spoilt_manifest_is_refused_in_pythons_words(library):
    facts = [{"label": {"en": ["Title"]}, "value": {"en": ["Sonata"]}}]
    described = {"metadata": facts, "requiredStatement": facts[0], "provider": [facts[0]], "thumbnail": [{"id": "a"}]}
    old = {"metadata": [{"label": "Title", "value": "Sonata"}], "license": "a", "structures": [{"canvases": ["a"]}]}
    refusals = set()
    for manifest in (library.manifest([library.canvas(1)], **described), library.old_manifest(["1"], **old)):
        for document in spoilt(manifest):
            try:
                Volume.of(document, MANIFEST)
            except ReviewError as error:
                refusals.add(str(error))
    assert any("its page 1" in refusal for refusal in refusals)
    assert not [refusal for refusal in refusals if "'" in refusal or "object" in refusal]


def test_a_spoilt_info_is_read_as_far_as_it_goes(library):
    library.caps = {"maxArea": 50_000}
    for info in spoilt(library._info(1)):
        service = Service.of(info)
        for tiling in service.tilings(None) if service.size else ():
            _, first = next(service.parts(tiling))
            assert first.area > 0
