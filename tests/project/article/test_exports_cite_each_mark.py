"""Every export has the marks in reading order, with one number and one place for each."""

import csv
import json
import shutil

import docx
import pypdfium2
import pytest
from lxml import etree, html

from faam_review.core.box import Box
from faam_review.core.citing.numbers import Number
from faam_review.core.errors import ReviewError
from faam_review.core.given_place import GivenPlace
from faam_review.core.marks import Mark, Origin
from faam_review.project.citing import edits
from faam_review.project.citing.volumes import numbered_pages
from faam_review.project.jobs.exporting.formats import FORMATS, export
from faam_review.project.jobs.importing.bringing_in import bring_in
from faam_review.project.review import mark_edits
from faam_review.project.review.page_review import Review
from faam_review.project.store.project import Project
from tests.support.cited_pages import IN_READING_ORDER, fill, give_bars, named, systems

PLACES = [
    *("p. 1, system 1, bar 1", "p. 1, system 1, bar 3", "p. 1, system 2, bars 4–5", "p. 1, system 2, bar 6"),
    *("f. 3v, system 1, bar 7", "f. 3v, system 1, bar 9", "f. 3v, system 2, bars 10–11", "f. 3v, system 2, bar 12"),
]
NOTE = "<b>дыхание</b> & 息\x01\nsecond line"


def exported(project, name, tmp_path, suffix=None):
    out = tmp_path / f"out-{name}{suffix or FORMATS[name].suffix}"
    run = export(project, name, out)
    assert not run.problems
    return out


def rows_of(project, tmp_path):
    with exported(project, "csv", tmp_path).open(encoding="utf-8-sig", newline="") as lines:
        return list(csv.DictReader(lines))


def test_a_table_goes_in_reading_order_and_tells_the_place(project, tmp_path):
    rows = rows_of(project, tmp_path)
    assert [row["transcription"] for row in rows] == 2 * IN_READING_ORDER
    assert [row["citation"].partition(":")[0] for row in rows] == PLACES
    place = {"number": "7", "page_label": "f. 3v", "system": "2", "bar": "10", "last_bar": "11", "side": "above"}
    assert rows[6].items() >= (place | {"bar_status": "counted", "composer": "Чайковский"}).items()


def test_coco_and_svg_have_the_same_numbers_and_places(project, tmp_path):
    coco = json.loads(exported(project, "coco", tmp_path).read_text())
    assert [one["faam_review"] for one in coco["annotations"]] == [
        {"number": number, "citation": place} for number, place in enumerate(PLACES, 1)
    ]
    assert coco["annotations"][-1]["place"] == {"system": 2, "bar": 3}
    assert coco["images"][0]["systems"][0] == {"bbox": [20, 61, 660, 64], "bars": 3}
    paths = etree.parse(exported(project, "svg", tmp_path) / "2.svg").findall("{*}path")
    assert [(path.get("data-number"), path.get("data-citation")) for path in paths][-1] == ("8", PLACES[-1])


def test_another_programs_place_is_not_replaced(sonata, tmp_path):
    box = {"id": 1, "image_id": 1, "bbox": [100, 25, 40, 20], "category_id": 1, "place": "Paris"}
    image = {"id": 1, "file_name": "1.png", "systems": 7}
    categories = [{"id": 1, "name": "handwritten_annotation"}]
    (tmp_path / "a.json").write_text(json.dumps({"images": [image], "annotations": [box], "categories": categories}))
    with Project.open_or_create(tmp_path / "other") as project:
        bring_in(project, [sonata], [tmp_path / "a.json"])
        give_bars(project, project.pages()[0])
        edits.label_pages(project, {project.pages()[0].id: "1r"})
        coco = json.loads(exported(project, "coco", tmp_path).read_text())
    assert (coco["annotations"][0]["place"], coco["images"][0]["systems"]) == ("Paris", 7)
    assert coco["annotations"][0]["faam_review"]["citation"] == "f. 1r, system 1, bar 1"


@pytest.fixture
def mended(project):
    """With a barline fewer, a movement that begins with a pick-up, and a mark that is cited by its page alone."""
    first, second = project.pages()
    edits.set_systems(project, first, systems(barlines=(240,)), "Remove barlines")
    edits.number_bar(project, second, numbered_pages(project)[second.id].bars[1][0], Number(0, 0), "Adagio")
    mark_edits.give_place(Review.of(project, second), named(project, second, "first"), GivenPlace())
    return project


@pytest.mark.parametrize(("name", "scans_first"), [("coco", True), ("coco", False), ("cvat", True)])
def test_all_that_a_citation_rests_on_comes_back_by_import(mended, sonata, tmp_path, name, scans_first):
    out = exported(mended, name, tmp_path)
    with Project.open_or_create(tmp_path / "again") as again:
        for scans, truth in [([sonata], []), ([], [out])][:: 1 if scans_first else -1]:
            assert not bring_in(again, scans, truth).problems
        rows = [[row["citation"], row["shelfmark"]] for row in rows_of(again, tmp_path)]
    assert rows == [[row["citation"], row["shelfmark"]] for row in rows_of(mended, tmp_path)]
    assert ["f. 3v: first", "12"] in rows
    assert rows[-1] == ["f. 3v, Adagio, system 2, bar 2: last", "12"]


@pytest.mark.parametrize(("name", "scans_first"), [("coco", True), ("coco", False), ("cvat", True)])
def test_numbers_typed_on_a_page_without_marks_come_back_but_it_stays_no_image(sonata, tmp_path, name, scans_first):
    def images(project):
        return [image["file_name"] for image in json.loads(exported(project, "coco", tmp_path).read_text())["images"]]

    with Project.open_or_create(tmp_path / "first") as project:
        bring_in(project, [sonata], [])
        bare, marked = project.pages()
        for page in (bare, marked):
            give_bars(project, page)
        edits.number_bar(project, bare, numbered_pages(project)[bare.id].bars[0][0], Number(101, 101), "Adagio")
        with project.edit("Mark") as edit:
            edit.add_mark(marked.id, Mark.of(Box(100, 25, 140, 45), Origin.DRAWN))
        out = exported(project, name, tmp_path).rename(tmp_path / f"sent{FORMATS[name].suffix}")
        assert images(project) == ["2.png"]
    with Project.open_or_create(tmp_path / "again") as again:
        for scans, truth in [([sonata], []), ([], [out])][:: 1 if scans_first else -1]:
            assert not bring_in(again, scans, truth).problems
            assert "1.png" not in images(again)
        give_bars(again, again.pages()[1])
        assert [(row["movement"], row["bar"]) for row in rows_of(again, tmp_path)] == [("Adagio", "107")]
        assert not again.pages()[0].is_labelled


@pytest.mark.parametrize("middle", [[], [[1, 1]], [[5, 5], [5, 5]], [[1e300, 0], [2e300, 0]], "far"])
def test_spoilt_bars_are_named_and_the_marks_still_come_in(mended, sonata, tmp_path, middle):
    coco = json.loads(exported(mended, "coco", tmp_path).read_text())
    coco["images"][0]["faam_review"]["bars"]["systems"][0]["staves"][0]["middle"] = middle
    (tmp_path / "spoilt.json").write_text(json.dumps(coco))
    with Project.open_or_create(tmp_path / "again") as again:
        summary = bring_in(again, [sonata], [tmp_path / "spoilt.json"])
        assert (summary.marks, len(summary.problems)) == (8, 1)
        assert not again.citing.edited_bars(again.pages()[:1])


def test_mei_annotations_point_at_measures_whose_zones_hold_them(mended, tmp_path):
    tree = etree.parse(exported(mended, "mei", tmp_path))
    by_id = {f"#{name}": name.getparent() for name in tree.xpath("//@xml:id")}
    assert len(by_id) == len(tree.xpath("//@xml:id"))
    assert {link for links in tree.xpath("//@facs | //@plist | //@decls") for link in links.split()} <= set(by_id)
    assert [measure.get("n") for measure in tree.iter("{*}measure")] == list("1234567012")
    assert [division.get("label") for division in tree.iter("{*}mdiv")] == [None, "Adagio"]

    def sides(element):
        zone = by_id[element.get("facs")]
        return zone.getparent(), int(zone.get("ulx")), int(zone.get("lrx"))

    placed = [note for note in tree.iter("{*}annot") if note.get("plist")]
    assert len(placed) == 7
    assert len(tree.findall(".//{*}section/{*}annot")) == 8  # Where the first release had them.
    for note in placed:
        measures = [by_id[link] for link in note.get("plist").split()]
        (surface, left, right), first, last = sides(note), sides(measures[0]), sides(measures[-1])
        assert surface is first[0] is last[0]
        assert first[1] <= left < right <= last[2]
    source = by_id[tree.find(".//{*}surface").get("decls")]
    assert (source.findtext(".//{*}composer"), source.findtext(".//{*}identifier")) == ("Чайковский", "12")


def test_both_catalogues_and_the_pdf_agree_and_keep_text_as_text(project, tmp_path):
    mark_edits.describe(project, [named(project, project.pages()[0], "first").id], {"note": NOTE, "hand": "Ysaÿe"})
    note = NOTE.replace("\x01", "\ufffd")

    for _ in range(2):  # It may replace its own file.
        page = html.parse(exported(project, "catalogue", tmp_path, ".html"))
    entries = page.findall(".//article")
    assert [(entry.findtext("a"), entry.findtext(".//h3")) for entry in entries] == [
        (str(number), place) for number, place in enumerate(PLACES, 1)
    ]
    facts = [fact.text_content() for fact in entries[0].iter("dd")]
    assert facts == ["first", "text", "blue pencil", "Ysaÿe", "above the staff", note]
    assert page.findtext(".//h2") == "Чайковский, Sonata <1> & co"
    assert [source[:15] for source in page.xpath("//@src")] == 8 * ["data:image/jpeg"]

    for _ in range(2):  # It may replace its own file.
        word = docx.Document(str(exported(project, "catalogue", tmp_path)))
    rows = word.tables[0].rows
    assert [row.cells[2].paragraphs[0].text for row in rows] == PLACES
    assert note in rows[0].cells[2].text
    assert len(word.inline_shapes) == 8

    pdf = pypdfium2.PdfDocument(exported(project, "pdf", tmp_path))
    words = pdf[1].get_textpage().get_text_range()
    assert "Чайковский, Sonata <1> & co, B-Bc, 12, f. 3v" in words
    assert "5: first in blue pencil" in words
    assert [item.get_title().rpartition(", ")[2] for item in pdf.get_toc()] == ["p. 1", "f. 3v"]


def test_a_catalogue_needs_a_known_suffix_and_spares_the_users_own_writing(project, tmp_path):
    with pytest.raises(ReviewError, match=r"\.docx .* \.html"):
        export(project, "catalogue", tmp_path / "marks.txt")
    docx.Document().save(str(tmp_path / "article.docx"))
    with pytest.raises(ReviewError, match="Word file from another program"):
        export(project, "catalogue", tmp_path / "article.docx")
    (tmp_path / "article.html").write_text("<!DOCTYPE html><p>Mine")
    with pytest.raises(ReviewError, match="web page from another program"):
        export(project, "catalogue", tmp_path / "article.html")


def test_a_missing_scan_costs_a_catalogue_its_pictures_and_a_table_nothing(sonata, tmp_path):
    copy = shutil.copytree(sonata, tmp_path / "copy")
    with Project.open_or_create(tmp_path / "other") as project:
        fill(project, copy)
        (copy / "1.png").unlink()
        assert len(rows_of(project, tmp_path)) == 8
        (problem,) = export(project, "catalogue", tmp_path / "a.html").problems
    assert "1.png" in problem
    page = html.parse(tmp_path / "a.html")
    assert (len(page.findall(".//article")), len(page.findall(".//img"))) == (8, 4)
