"""Pages match by content, and a colleague's file is a stranger's input."""

import base64
import gzip
import json
import random
import shutil
import zlib

import pytest
from PIL import Image

import faam_review
from faam_review.core.errors import ReviewError
from faam_review.core.pages import Status
from faam_review.core.placement import Area
from faam_review.project.citing import edits
from faam_review.project.jobs.exporting.formats import Options, export
from faam_review.project.jobs.importing.bringing_in import bring_in
from faam_review.project.merging import wording
from faam_review.project.merging.sharing import share
from faam_review.project.review import mark_edits
from faam_review.project.review.labelling import set_status
from faam_review.project.store.records.exclusions import Exclusion, Repeat
from faam_review.project.store.settings import Scope
from tests.support.colleagues import box_of, write_scans


@pytest.fixture
def work_file(ben, tmp_path):
    ben.take(1, note="faint")
    ben.reject(3, at=1)
    share(ben.project, tmp_path / "ben.faam-work")
    return tmp_path / "ben.faam-work"


@pytest.mark.parametrize("suffix", [".png", ".tif"])
def test_scans_under_other_names_in_another_order_and_another_format_are_found(hire, ben, scans, tmp_path, suffix):
    elsewhere = tmp_path / "elsewhere"
    elsewhere.mkdir()
    for name, other in (("p1.png", "z"), ("p2.png", "a")):
        Image.open(scans / name).save(elsewhere / f"{other}{suffix}")
    ben.take(1)
    margin = Area(0, 0, 0.02, 1, 2)
    ben.project.settings.set_exclusions(ben.page(), [Exclusion(margin, ben.page().id, Repeat.ONCE)], "Leave out")
    share(ben.project, tmp_path / "ben.faam-work")
    for other in (ben, tmp_path / "ben.faam-work"):
        ada = hire("Ada", scans=elsewhere)
        assert not ada.merge(other).problems
        assert (ada.marks(0), ada.marks(1)) == ([], [("mask", (1,), "")])
        assert [len(ada.project.settings.excluded_on(page)) for page in ada.project.pages()] == [0, 1]


def test_another_scan_of_the_same_name_and_size_gets_nothing_until_the_right_one_is_added(
    hire, scans, work_file, tmp_path
):
    folder = write_scans(tmp_path / "other" / "scans", names=("a.png", "b.png", "p1.png"))
    (folder / "a.png").unlink()
    ada = hire("Ada", scans=folder)
    (problem,) = ada.merge(work_file).problems
    assert "1 page of scans was not taken" in problem
    assert not any(page.marks for page in ada.project.pages())
    bring_in(ada.project, [scans / "p1.png"], [])
    assert ada.merge(work_file).added == 1


def test_a_project_that_came_without_its_scans_is_matched_by_what_it_has_noted(hire, tmp_path):
    ben = hire("Ben", scans=write_scans(tmp_path / "theirs", names=("x.png", "y.png")))
    ben.take(1, at=1)
    ben.project.contents.note(ben.project.pages())
    shutil.rmtree(tmp_path / "theirs")
    ada = hire("Ada")
    assert not ada.merge(ben).notes
    assert ada.marks(1) == [("mask", (1,), "")]


def test_with_nothing_noted_names_are_used_and_the_user_is_told(hire, tmp_path):
    ben = hire("Ben", scans=write_scans(tmp_path / "theirs" / "scans"))
    ben.take(1)
    shutil.rmtree(tmp_path / "theirs")
    merged = hire("Ada").merge(ben)
    assert (merged.added, "by name and size alone" in merged.notes[0]) == (1, True)


def rewritten(file, change):
    document = json.loads(gzip.decompress(file.read_bytes()))
    change(document)
    file.write_bytes(gzip.compress(json.dumps(document).encode()))


def with_mask(document, runs):
    shape = next(one[3] for one in document["pages"][0]["statements"] if one[2] == "shape")
    shape["pixels"] = base64.b64encode(zlib.compress(runs)).decode()


SPOILINGS = {
    "newer faam-review": lambda file: rewritten(file, lambda document: document.update(version=2)),
    "cut off": lambda file: file.write_bytes(file.read_bytes()[:-30]),
    "neither a project nor": lambda file: file.write_text("{}"),
    "mask is garbled": lambda file: rewritten(file, lambda document: with_mask(document, b"\xff" * 16)),
    "could not be read": lambda file: file.unlink(),
}


@pytest.mark.parametrize("words", SPOILINGS)
def test_a_spoilt_file_is_refused_and_changes_nothing(ada, work_file, words):
    SPOILINGS[words](work_file)
    with pytest.raises(ReviewError, match=words):
        ada.merge(work_file)
    assert ada.project.undo_title() is None


def test_whatever_value_is_spoilt_the_file_is_refused_or_the_project_stays_sound(ada, ben, work_file, tmp_path):
    page = ben.page()
    mark_edits.draw(ben.project, page, box_of(5))
    edits.label_pages(ben.project, {page.id: "1r"})
    ben.project.settings.overrule("angle", 2.0, Scope.VOLUME, page)
    ben.project.settings.set_exclusions(page, [Exclusion(Area(0, 0, 0.1, 1, 2), page.id)], "Leave out")
    set_status(ben.project, [page], Status.DONE)
    share(ben.project, work_file)
    sound = work_file.read_bytes()
    ada.take(1, 2)
    before = ada.state
    chance = random.Random(0)

    def places(value):
        for at in value if isinstance(value, dict) else range(len(value)):
            yield value, at
            if isinstance(value[at], dict | list):
                yield from places(value[at])

    def spoil(document):
        holder, at = chance.choice(list(places(document)))
        holder[at] = chance.choice((None, -1, 10**30, 0.5, "", "x", [], {}, [[]], True))

    refused = 0
    for _ in range(120):
        work_file.write_bytes(sound)
        rewritten(work_file, spoil)
        try:
            ada.merge(work_file)
        except ReviewError:
            refused += 1
        else:
            assert ada.state
            assert all(wording.versions(conflict) for conflict in ada.conflicts)
            if ada.project.undo_title().startswith("Merge"):
                ada.project.undo()
        assert ada.state == before
    assert 60 < refused < 120


def test_work_is_written_through_the_guard_and_no_export_replaces_it(ben, work_file):
    with pytest.raises(ReviewError, match="a database"):
        share(ben.project, shutil.copy(ben.folder / "project.sqlite", work_file.with_stem("copy")))
    with pytest.raises(ReviewError, match="someone’s work"):
        export(ben.project, "csv", work_file, Options())
    with pytest.raises(ReviewError, match="this project itself"):
        ben.merge(ben)


def test_a_volume_that_only_their_project_has_is_added_whole_when_asked(hire, scans, run, tmp_path):
    theirs = write_scans(tmp_path / "sonata", names=("same-1.png", "same-2.png", "new-1.png", "new-2.png"))
    ada, ben = hire("Ada"), hire("Ben", scans=theirs)
    ben.take(1)
    refused = run("merge", ada.folder, ben.folder)
    assert (refused.status, f"lacks from {theirs}" in refused.said) == (1, True)
    assert run("merge", ada.folder, ben.folder, "--add-scans").status == 0
    ada.project.find_roots()
    pages = [(page.name, page.marks) for page in ada.project.pages()]
    assert pages == [("p1.png", 0), ("p2.png", 0), ("new-1.png", 1), ("new-2.png", 0)]


def test_one_canvas_is_one_page_though_one_person_got_it_in_tiles(hire, library):
    ada, ben = hire("Ada", scans=None), hire("Ben", scans=None)
    for level, person in enumerate((ada, ben)):
        library.level = level
        faam_review.init(person.folder, [library.publish(library.manifest())])
        person.project.find_roots()
    assert ada.project.contents.of(ada.page(1), True).picture != ben.project.contents.of(ben.page(1), True).picture
    ben.take(1, at=1)
    assert not ada.merge(ben).problems
    assert [page.marks for page in ada.project.pages()] == [0, 1, 0]
