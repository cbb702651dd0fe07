"""What a manifest says goes into citations, and the marks go back onto its canvases."""

import json
from dataclasses import replace

import pytest

import faam_review
from faam_review.core.citing.description import Description
from faam_review.formats.libraries.volumes import Volume
from faam_review.project.citing import edits
from faam_review.project.citing.volumes import numbered_pages
from faam_review.project.review import mark_edits
from faam_review.project.store.project import Project
from tests.formats.publishing.iiif.archive import check_schema, marks_on
from tests.support.library import drawn_page

LICENCE = "http://creativecommons.org/licenses/by/4.0/"


def facts(**values):
    return [{"label": name.replace("_", " "), "value": value} for name, value in values.items()]


def in_two_languages(german, english):
    return [{"@language": "de", "@value": german}, {"@language": "en", "@value": english}]


HABITS = {
    "the shelfmark repeats the library": (
        ["NP", "1r", "plat inférieur"],
        {
            "label": "BN. Musique. VM7-1",
            "attribution": "Bibliothèque nationale",
            "metadata": facts(
                Repository="Bibliothèque nationale",
                Shelfmark="Bibliothèque nationale, Musique, VM7-1",
                Title="Sonate pour violon",
                Creator=[{"@value": "Franck, César"}],
                Date="1886",
            ),
        },
        ["", "1r", "plat inférieur"],
        Description(
            "Franck, César",
            "Sonate pour violon",
            "1886",
            "Bibliothèque nationale",
            "Musique, VM7-1",
            rights="Bibliothèque nationale",
        ),
    ),
    "languages, links and counters": (
        ["(0001)", "1r (0002)", " - [3]"],
        {
            "license": LICENCE,
            "attribution": in_two_languages("Staatsbibliothek", "<span>State Library<br/>Music</span>"),
            "metadata": [
                {"label": in_two_languages("Titel", "Title"), "value": "Sonaten <Auswahl> &amp; Suiten"},
                {"label": in_two_languages("Urheber", "By"), "value": "<a href='x'>Bach</a><script>a()</script>"},
                {
                    "label": in_two_languages("Signatur", "Call number"),
                    "value": "München, Staatsbibliothek -- 4 Mus. 1",
                },
            ],
        },
        ["", "1r", ""],
        Description(
            "Bach",
            "Sonaten <Auswahl> & Suiten",
            "",
            "München, Staatsbibliothek",
            "4 Mus. 1",
            rights=f"State Library Music; {LICENCE}",
        ),
    ),
    "next to nothing": (
        ["Page 1", 2, "0003.tif"],
        {"label": "Sonata\u202e\x07"},
        ["1", "2", ""],
        Description(title="Sonata"),
    ),
}


@pytest.mark.parametrize("habit", HABITS)
def test_libraries_habits_are_understood(library, habit):
    given_labels, described, labels, description = HABITS[habit]
    volume = Volume.of(library.old_manifest(given_labels, **described), library.site)
    assert [canvas.label for canvas in volume.canvases] == labels
    assert volume.description == description


def test_citations_have_the_librarys_words_until_the_user_types_others(library, init, tmp_path):
    library.version = 2
    address = library.publish(
        library.old_manifest(["NP", "NP", "1r"], metadata=facts(Shelfmark="Mus. 1"), license=LICENCE)
    )
    init(address, "--pages", "2-")
    with Project(tmp_path / "project") as project:
        first, second = numbered_pages(project).values()
        assert (first.name, second.name, first.description.source) == ("image 2", "f. 1r", "Sonata, Mus. 1")
        assert first.description.rights == LICENCE
        edits.describe_volume(project, "Sonata", replace(first.description, title="Sonate", shelfmark=""))
        edits.label_pages(project, {first.id: "title page"})
    init(address)
    with Project(tmp_path / "project") as project:
        cited = list(numbered_pages(project).values())
        assert [page.name for page in cited] == ["image 1", "title page", "f. 1r"]
        assert cited[0].description.source == "Sonate"


@pytest.fixture
def export(run, tmp_path):
    """A function that puts a mark on every page and exports. It returns the outcome, and the marks' boxes by canvas."""

    def exported(*options):
        with Project(tmp_path / "project") as project:
            for page in project.pages():
                if not page.marks:
                    mark_edits.draw(project, page, (((30, 60), (90, 60), (30, 120)),))
        done = run("export", tmp_path / "project", "--format", "iiif", "--out", tmp_path / "marks.json", *options)
        manifest = json.loads((tmp_path / "marks.json").read_text())
        check_schema(manifest)
        targets = [mark["target"] for canvas in manifest["items"] for mark in marks_on(canvas)]
        return done, [(target["source"], target["selector"][0]["value"]) for target in targets]

    return exported


def test_marks_lie_on_the_librarys_own_canvases_whatever_their_size(library, init, export, tmp_path):
    library.images.append(drawn_page(3))
    sizes = [(300, 420), (3000, 4200), (600, 420), (0, 0)]
    canvases = [library.canvas(number, size=size) for number, size in enumerate(sizes, 1)]
    init(library.publish(library.manifest(canvases)), "--pages", "2-4")
    library.asked.clear()
    done, boxes = export()
    assert done.status == 0
    assert boxes == [
        (f"{library.site}/canvas/2", "xywh=300,600,600,600"),
        (f"{library.site}/canvas/3", "xywh=60,60,120,60"),
        (f"{library.site}/canvas/4", "xywh=30,60,60,60"),
    ]
    exported = json.loads((tmp_path / "marks.json").read_text())
    assert [canvas["items"] for canvas in exported["items"]] == [canvas["items"] for canvas in canvases]
    assert not library.asked


def test_each_half_of_an_opening_is_a_page(library, init, export):
    opening = library.canvas(1, size=(600, 420))
    (left,) = opening["items"][0]["items"]
    right = left | {"id": f"{left['id']}2", "body": library.body(2), "target": f"{left['target']}#xywh=300,0,300,420"}
    opening["items"][0]["items"] = [left | {"target": f"{left['target']}#xywh=0,0,300,420"}, right]
    init(library.publish(library.manifest([opening])))
    assert [box for _, box in export()[1]] == ["xywh=30,60,60,60", "xywh=330,60,60,60"]


def test_two_copies_of_a_work_stay_apart_and_go_into_one_manifest(library, export, pages, tmp_path):
    library.version = 2
    violin = library.publish(library.old_manifest(["1"], license=LICENCE), "/violin")
    library.version = 3
    piano = library.publish(library.manifest([library.canvas(2)]), "/piano")
    assert faam_review.init(tmp_path / "project", [violin, piano]) == []
    assert [page.volume for page in pages()] == ["Sonata", "Sonata (2)"]
    assert [canvas for canvas, _ in export()[1]] == [f"{library.site}/canvas/1", f"{library.site}/canvas/2"]
    assert [canvas.get("rights") for canvas in json.loads((tmp_path / "marks.json").read_text())["items"]] == [
        LICENCE,
        None,
    ]


def test_a_given_manifest_is_matched_by_canvas_and_scans_from_elsewhere_are_named(library, init, export, tmp_path):
    init(library.publish(library.manifest()), "--pages", "1")
    (tmp_path / "theirs.json").write_text(json.dumps(library.manifest([library.canvas(2), library.canvas(1)])))
    on_its_own = [(f"{library.site}/canvas/1", "xywh=30,60,60,60")]
    assert export("--manifest", tmp_path / "theirs.json")[1] == on_its_own
    drawn_page(5).save(tmp_path / "own.png")
    init(tmp_path / "own.png")
    done, boxes = export()
    assert (done.status, boxes) == (1, on_its_own)
    assert "Left out 1 page from no library" in done.said


def test_two_new_manifests_under_one_base_url_share_no_canvas(run, init, export, tmp_path):
    drawn_page(5).save(tmp_path / "own.png")
    init(tmp_path / "own.png")
    base = ("--base-url", "https://example.org/site")
    ((first, _),) = export(*base)[1]
    run("export", tmp_path / "project", "--format", "iiif", "--out", tmp_path / "other.json", *base)
    assert json.loads((tmp_path / "other.json").read_text())["items"][0]["id"] != first


def test_marks_keep_their_canvas_when_the_library_withdraws_it(library, init, export):
    init(library.publish(library.manifest([library.canvas(1)])))
    init(library.publish(library.manifest([library.canvas(2)])))
    assert sorted(canvas for canvas, _ in export()[1]) == [f"{library.site}/canvas/1", f"{library.site}/canvas/2"]
