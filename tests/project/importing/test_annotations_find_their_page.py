"""Annotations land on the right scan or on none, in whatever order scans and ground truth come."""

import itertools
import json
import shutil

import pytest
from PIL import ExifTags, Image

from faam_review.core.box import Box
from faam_review.core.pages import Status
from faam_review.core.pixels import Pixels
from faam_review.formats.annotations import geometry
from faam_review.project.jobs.exporting.formats import export
from faam_review.project.jobs.importing.bringing_in import bring_in
from faam_review.project.review import mark_edits
from faam_review.project.store.project import Project
from tests.project.importing.inputs import scans_of
from tests.support.truth_files import coco, coco_of, lefts, scan, written, zipped

FAAM_NAME = "kca-fauqu-conB319-030902518940-pt-00014.jpg"


def exported(project, tmp_path):
    export(project, "coco", tmp_path / "out.json")
    return json.loads((tmp_path / "out.json").read_text())


def one_file(folder, one, two):
    return [coco(folder / "all.json", {f"{one}/0001.jpg": 1, f"{two}/0001.jpg": 22})]


def windows_paths(folder, one, two):
    return [coco(folder / "all.json", {f"D:\\{one}\\images\\0001.JPG": 1, f"D:\\{two}\\images\\0001.JPG": 22})]


def a_file_each(folder, one, two):
    return [coco(folder / "x.json", {f"{one}/0001.jpg": 1}), coco(folder / "y.json", {f"{two}/0001.jpg": 22})]


def files_named_after_volumes(folder, one, two):
    return [coco(folder / f"{one}.json", {"0001.jpg": 1}), coco(folder / f"{two}-boxes.json", {"0001.jpg": 22})]


def files_in_folders_like_the_scans(folder, one, two):
    return [coco(folder / one / "boxes.json", {"0001.jpg": 1}), coco(folder / two / "boxes.json", {"0001.jpg": 22})]


def subsets(folder, one, two):
    folder.mkdir()
    members = {f"annotations/instances_{name}.json": coco_of({"0001.jpg": x}) for name, x in ((one, 1), (two, 22))}
    return [zipped(folder / "export.zip", members)]


LAYOUTS = [one_file, windows_paths, a_file_each, files_named_after_volumes, files_in_folders_like_the_scans, subsets]


@pytest.mark.parametrize("names", [("vol1", "vol10"), ("bach", "mozart")], ids="-".join)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_two_volumes_end_with_their_own_boxes_in_any_order(tmp_path, layout, names):
    one, two = names
    truths = layout(tmp_path / "truth", one, two)
    steps = [([scans_of(tmp_path, name)], []) for name in names] + [([], [truth]) for truth in truths]
    for number, order in enumerate(itertools.permutations(steps)):
        with Project.open_or_create(tmp_path / "projects" / str(number)) as project:
            for step in order:
                bring_in(project, *step)
            assert lefts(project) == {f"{one}/0001.jpg": [1], f"{two}/0001.jpg": [22]}, order
            assert bring_in(project, [], truths).marks == 0
            assert len(project.pages(without_scans=True)) == 2


@pytest.mark.parametrize("names", [("vol1", "vol2"), ("bach", "mozart")], ids="-".join)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_volume_without_scans_gives_nothing_to_the_other(project, tmp_path, layout, names):
    summary = bring_in(project, [scans_of(tmp_path, names[0])], layout(tmp_path / "truth", *names))
    assert lefts(project) == {f"{names[0]}/0001.jpg": [1]}
    assert "of another volume" in summary.doubts[0]
    out = exported(project, tmp_path)
    of_the_scan = out["images"][0]["id"]
    placed = [(entry["image_id"] == of_the_scan, entry["bbox"][0]) for entry in out["annotations"]]
    assert sorted(placed) == [(False, 22), (True, 1)]


def test_the_missing_volume_keeps_also_the_pages_that_only_it_names(project, tmp_path):
    truth = coco(tmp_path / "all.json", {"bach/0001.jpg": 1, "mozart/0002.jpg": 22})
    bring_in(project, [scans_of(tmp_path, "bach", "0001.jpg", "0002.jpg")], [truth])
    assert lefts(project) == {"bach/0001.jpg": [1]}


@pytest.mark.parametrize(("file", "name"), [("a.json", "Vol 2/0001.jpg"), ("vol2.json", "0001.jpg")])
def test_the_next_volume_of_a_series_is_not_taken_for_this_one(project, tmp_path, file, name):
    summary = bring_in(project, [scans_of(tmp_path, "vol1")], [coco(tmp_path / file, {name: 1})])
    assert not lefts(project)
    assert summary.doubts


@pytest.mark.parametrize("truth", [("all.json", "mozart/0002.jpg"), ("scans/mozart/a.json", "0002.jpg")])
def test_a_page_that_its_volume_lacks_goes_to_no_other(project, tmp_path, truth):
    scans = [scans_of(tmp_path, "bach", "0001.jpg", "0002.jpg"), scans_of(tmp_path, "mozart")]
    bring_in(project, scans, [coco(tmp_path / truth[0], {truth[1]: 1})])
    assert not lefts(project)


@pytest.mark.parametrize(("file", "name"), [("a.json", "mozart/0001.jpg"), ("scans/mozart/a.json", "0001.jpg")])
def test_a_volume_that_is_on_the_disk_is_not_taken_for_the_one_in_the_project(project, tmp_path, file, name):
    scans_of(tmp_path, "mozart", shade=200)
    bring_in(project, [scans_of(tmp_path, "bach")], [coco(tmp_path / file, {name: 1})])
    assert not lefts(project)


@pytest.mark.parametrize(
    "name",
    [
        "My page.jpg",
        "my page.png",
        "export/batch 7/My page.jpg",
        "C:\\Users\\anna\\Desktop\\My page.jpg",
        "https://example.org/files/My%20page.jpg?token=a/b",
        "https://example.org/iiif/shelf%2FMy%20page.jp2/full/max/0/default.jpg",
        "/data/local-files/?d=work/My%20page.jpg",
        "..\\..\\label-studio\\media\\upload\\5\\adfd11f2-My_page.jpg",
        "images/0badc0de__12345678-My_page.jpg",
        "My-page_jpg.rf.1eaee0cfdb30d666e7257fb222b8af02.jpg",
    ],
)
def test_other_folders_and_other_tools_names_match_where_there_is_no_doubt(project, tmp_path, name):
    summary = bring_in(project, [scans_of(tmp_path, "1", "My page.jpg")], [coco(tmp_path / "a.json", {name: 1})])
    assert lefts(project) == {"1/My page.jpg": [1]}
    assert not summary.doubts


def test_faams_names_match_wherever_the_file_lies(project, tmp_path):
    scans = [scans_of(tmp_path, "box1", FAAM_NAME), scans_of(tmp_path, "box2")]
    truths = [coco(scans[1] / "a.json", {FAAM_NAME: 1}), coco(tmp_path / "b.json", {f"box3/{FAAM_NAME}": 22})]
    bring_in(project, scans, truths)
    assert lefts(project) == {f"box1/{FAAM_NAME}": [1, 22]}


def test_two_files_may_annotate_one_page(project, tmp_path):
    truths = [coco(tmp_path / name, {"0001.jpg": x}) for name, x in (("anna.json", 1), ("ben.json", 22))]
    bring_in(project, [scans_of(tmp_path, "bach")], truths)
    assert lefts(project) == {"bach/0001.jpg": [1, 22]}


@pytest.mark.parametrize(
    "pages",
    [
        {"bach/0001.jpg": 1, "mozart/0001.jpg": 22, "mozart/0002.jpg": 44},
        {"1a2b3c4d-0001.jpg": 1, "5e6f7a8b-0001.jpg": 22},
        [("0001.jpg", 1), ("0001.jpg", 22)],
    ],
)
def test_a_scan_that_could_be_either_of_two_images_gets_neither(project, tmp_path, pages):
    summary = bring_in(project, [scans_of(tmp_path, "x", "0001.jpg", "0002.jpg")], [coco(tmp_path / "a.json", pages)])
    assert not lefts(project)
    assert "so could another image" in summary.doubts[0]
    assert len(exported(project, tmp_path)["images"]) == len(pages)


def test_a_date_is_not_label_studios_prefix(project, tmp_path):
    bring_in(project, [scans_of(tmp_path, "x")], [coco(tmp_path / "a.json", {"19230415-0001.jpg": 1})])
    assert not lefts(project)


def test_a_bare_name_of_two_scans_waits_until_the_user_says_which(project, tmp_path):
    scans = [scans_of(tmp_path, "bach"), scans_of(tmp_path, "mozart")]
    truth = coco(tmp_path / "a.json", {"0001.jpg": 1})
    summary = bring_in(project, scans, [truth])
    assert not lefts(project)
    assert "any of 2 scans" in summary.doubts[0]
    bring_in(project, [], [shutil.copy(truth, tmp_path / "mozart.json")])
    assert lefts(project) == {"mozart/0001.jpg": [1]}
    assert len(exported(project, tmp_path)["annotations"]) == 1


def test_the_stated_size_tells_namesakes_apart(project, tmp_path):
    scans = [scans_of(tmp_path, "bach"), scans_of(tmp_path, "mozart", size=(202, 101))]
    bring_in(project, scans, [coco(tmp_path / "a.json", {"0001.jpg": 1}, (202, 101))])
    assert lefts(project) == {"mozart/0001.jpg": [1]}


def test_a_later_namesake_does_not_unsettle_a_match(project, tmp_path):
    truth = coco(tmp_path / "a.json", {"0001.jpg": 1})
    bring_in(project, [scans_of(tmp_path, "bach")], [truth])
    assert not bring_in(project, [scans_of(tmp_path, "mozart")], [truth]).doubts
    assert lefts(project) == {"bach/0001.jpg": [1]}
    with Project.open_or_create(tmp_path / "again") as again:
        exported(project, tmp_path)
        bring_in(again, [tmp_path / "scans"], [tmp_path / "out.json"])
        assert lefts(again) == lefts(project)


def test_the_next_export_under_the_same_name_does_not_go_where_the_last_went(project, tmp_path):
    bring_in(project, [scans_of(tmp_path, "bach")], [coco(tmp_path / "result.json", {"0001.jpg": 1})])
    summary = bring_in(project, [scans_of(tmp_path, "mozart")], [coco(tmp_path / "result.json", {"0001.jpg": 22})])
    assert lefts(project) == {"bach/0001.jpg": [1]}
    assert summary.doubts


def test_a_page_that_gives_its_annotations_back_is_unlabelled_again(project, tmp_path):
    summary = bring_in(project, [scans_of(tmp_path, "bach")], [coco(tmp_path / "a.json", {"mozart/0001.jpg": 1})])
    assert "mozart was taken for bach" in summary.notes[0]
    bring_in(project, [scans_of(tmp_path, "mozart")], [])
    assert [page.is_labelled for page in project.pages()] == [False, True]
    assert len(exported(project, tmp_path)["images"]) == 1


def test_a_page_that_was_worked_on_is_left_alone_and_the_user_is_told(project, tmp_path):
    bring_in(project, [scans_of(tmp_path, "bach")], [coco(tmp_path / "a.json", {"mozart/0001.jpg": 1})])
    mark_edits.draw(project, project.pages()[0], Box(50, 50, 60, 60))
    summary = bring_in(project, [scans_of(tmp_path, "mozart")], [])
    assert lefts(project) == {"bach/0001.jpg": [1, 50]}
    assert "has been worked on" in summary.doubts[0]


@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_scan_that_comes_later_gets_marks_and_corrections_turned_and_scaled(project, tmp_path, orientation):
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = orientation
    document = coco_of([("a.jpg", [10, 5, 15, 10])], (100, 50))
    mask = geometry.to_rle(Pixels.of_box(Box(10, 5, 25, 15)), 100, 50)
    document["annotations"].append({"id": 9, "image_id": 0, "category_id": 1, "segmentation": mask})
    document["images"][0]["faam_review"] = {"status": "done", "corrections": {"stain": mask}}
    truth = written(tmp_path / "a.json", document)
    bring_in(project, [], [truth])
    bring_in(project, [scan(tmp_path / "a.jpg", exif=exif)], [])
    (page,) = project.pages(without_scans=True)
    box, masked = project.marks(page)
    assert box.box == masked.box == project.corrections(page)[0].pixels.box
    assert box.box.area == 600
    assert page.status is Status.DONE
    assert bring_in(project, [], [truth]).known == 2


def test_volumes_in_zips_get_their_own_boxes(project, tmp_path):
    page = scan(tmp_path / "page.jpg").read_bytes()
    scans = [
        zipped(tmp_path / "bach.zip", {"0001.jpg": page}),
        zipped(tmp_path / "mozart.zip", {"mozart/0001.jpg": page}),
    ]
    bring_in(project, scans, one_file(tmp_path, "bach", "mozart"))
    assert lefts(project) == {"bach/0001.jpg": [1], "mozart/0001.jpg": [22]}


def test_a_page_that_the_first_release_kept_without_a_scan_finds_it(project, tmp_path):
    bring_in(project, [], [coco(tmp_path / "a.json", {"mozart/0001.jpg": 1})])
    project.database.run("DELETE FROM facts WHERE key LIKE 'claims %'")
    bring_in(project, [scans_of(tmp_path, "bach"), scans_of(tmp_path, "mozart")], [])
    assert lefts(project) == {"mozart/0001.jpg": [1]}
    assert len(project.pages(without_scans=True)) == 2


def test_a_volume_that_comes_back_from_another_tool_in_another_folder_is_known_by_its_marks(project, tmp_path):
    scans = scans_of(tmp_path, "bach", "0001.jpg", "0002.jpg")
    bring_in(project, [scans], [coco(tmp_path / "a.json", {"bach/0001.jpg": 1})])
    bring_in(project, [], [coco(tmp_path / "b.json", {"task/0001.jpg": 1, "task/0002.jpg": 22})])
    assert lefts(project) == {"bach/0001.jpg": [1], "bach/0002.jpg": [22]}


def test_a_file_that_was_written_over_is_no_rival_of_what_it_was(project, tmp_path):
    bring_in(project, [scans_of(tmp_path, "bach")], [coco(tmp_path / "a.json", {"bach/0001.jpg": 1})])
    bring_in(project, [], [coco(tmp_path / "a.json", {"0001.jpg": 22})])
    assert lefts(project) == {"bach/0001.jpg": [1, 22]}


def test_the_levels_of_a_pyramid_that_were_exported_as_pages_are_one_scan(project, tmp_path):
    levels = [Image.radial_gradient("L").resize((800 // shrink, 400 // shrink)) for shrink in (1, 2, 4)]
    levels[0].save(tmp_path / "a.tif", save_all=True, append_images=levels[1:])
    document = coco_of({"a-p0003.tif": [0, 0, 0, 0], "a-p0002.tif": 50, "a-p0001.tif": 10})
    for image, level in zip(document["images"], reversed(levels), strict=True):
        image |= {"width": level.width, "height": level.height}
    document["images"][0]["faam_review"] = {"status": "no handwriting"}
    document["images"][1]["faam_review"] = {"status": "done"}
    summary = bring_in(project, [tmp_path / "a.tif"], [written(tmp_path / "a.json", document)])
    assert list(lefts(project).values()) == [[10, 100]]
    assert not summary.doubts
    assert project.pages()[0].status is Status.DONE
