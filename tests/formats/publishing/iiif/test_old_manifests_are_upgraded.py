"""A manifest of Presentation 2 comes out in version 3."""

from tests.formats.publishing.iiif.archive import SITE, image_of


def old_canvas(name):
    service = {"@id": f"{SITE}/iiif/{name}", "profile": ["http://iiif.io/api/image/2/level1.json", {"formats": []}]}
    image = {"@id": f"{SITE}/iiif/{name}/full/full/0/default.jpg", "@type": "dctypes:Image", "service": service}
    return {
        "@id": f"{SITE}/canvas/{name}",
        "@type": "sc:Canvas",
        "label": 1,
        "width": "400",
        "height": 600,
        "images": [{"@type": "oa:Annotation", "resource": image, "on": f"{SITE}/canvas/{name}"}],
        "otherContent": [f"{SITE}/list/{name}"],
    }


def test_a_manifest_of_version_2_keeps_its_images_rights_and_contents(archive):
    archive.add("a.jpg")
    old = {
        "@context": "http://iiif.io/api/presentation/2/context.json",
        "@id": f"{SITE}/manifest",
        "@type": "sc:Manifest",
        "label": [{"@value": "Sonate", "@language": "fr"}, "Sonata"],
        "metadata": [{"label": "Date", "value": 1890}, {"label": "Empty"}],
        "attribution": "The library",
        "license": ["https://creativecommons.org/licenses/by/4.0/", f"{SITE}/terms"],
        "logo": f"{SITE}/logo.png",
        "related": f"{SITE}/record",
        "seeAlso": {"@id": f"{SITE}/marc", "format": "text/xml"},
        "within": f"{SITE}/all",
        "sequences": [{"viewingHint": "paged", "canvases": [old_canvas("cover"), old_canvas("a")]}],
        "structures": [
            {"@id": f"{SITE}/r0", "label": "Contents", "viewingHint": "top"},
            {"@id": f"{SITE}/r1", "label": "Allegro", "within": f"{SITE}/r0", "canvases": [f"{SITE}/canvas/a"]},
        ],
    }
    assert archive.onto(old) == ["", "a.jpg"]
    assert archive.extent(1) == [40, 60, 140, 140]
    new = archive.result
    (service,) = image_of(new["items"][1])["service"]
    assert (service["@id"], service["@type"]) == (f"{SITE}/iiif/a", "ImageService2")
    assert new["label"] == {"fr": ["Sonate"], "none": ["Sonata"]}
    assert new["requiredStatement"]["value"] == {"none": ["The library"]}
    assert new["rights"] == "http://creativecommons.org/licenses/by/4.0/"
    assert new["metadata"][-1]["value"] == {"none": [f"{SITE}/terms"]}
    assert new["behavior"] == ["paged"]
    assert new["structures"][0]["items"][0]["items"] == [{"id": f"{SITE}/canvas/a", "type": "Canvas"}]
    assert new["items"][1]["annotations"][0]["id"] == f"{SITE}/list/a"
