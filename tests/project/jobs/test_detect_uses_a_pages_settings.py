"""A scan that is a page of the project is detected with that page's settings, by whatever path it is reached."""

import os
import shutil

import pytest

from faam_review.formats.scans import pages_of
from faam_review.project.jobs.detecting import plan
from faam_review.project.jobs.importing.bringing_in import bring_in
from faam_review.project.store.project import Project
from faam_review.project.store.settings import Scope
from faam_review.vision.binarizers.clahe import Clahe
from faam_review.vision.pipeline import Pipeline
from tests.support.truth_files import scan

pytestmark = pytest.mark.skipif(os.name == "nt", reason="Links need a privilege on Windows.")

OWN = Pipeline(Clahe(clip=4))


@pytest.fixture
def project(tmp_path):
    scan(tmp_path / "scans" / "a.png")
    (tmp_path / "linked").symlink_to(tmp_path / "scans")
    (tmp_path / "other-name.png").symlink_to(tmp_path / "scans" / "a.png")
    with Project.open_or_create(tmp_path / "project") as project:
        yield project


def add_with_own_settings(project, file):
    bring_in(project, [file], [])
    page = next(page for page in project.pages() if page.scan.path == file)
    project.settings.set_pipeline(OWN, Scope.PAGE, page)


def planned_pipeline(project, file):
    (detection,) = plan(pages_of(file), project)
    return detection.pipeline


@pytest.mark.parametrize(
    ("added", "detected"),
    [
        ("scans/a.png", "scans/a.png"),
        ("scans/a.png", "linked/a.png"),
        ("scans/a.png", "other-name.png"),
        ("linked/a.png", "scans/a.png"),
    ],
)
def test_a_page_keeps_its_settings_through_a_link(project, tmp_path, added, detected):
    add_with_own_settings(project, tmp_path / added)
    assert planned_pipeline(project, tmp_path / detected) == OWN


def test_a_copy_of_a_scan_is_not_its_page(project, tmp_path):
    add_with_own_settings(project, tmp_path / "scans" / "a.png")
    shutil.copy(tmp_path / "scans" / "a.png", tmp_path / "a.png")
    assert planned_pipeline(project, tmp_path / "a.png") == Pipeline()


def test_one_file_that_is_two_pages_has_the_settings_of_the_name_given(project, tmp_path):
    add_with_own_settings(project, tmp_path / "scans" / "a.png")
    bring_in(project, [tmp_path / "other-name.png"], [])
    assert planned_pipeline(project, tmp_path / "scans" / "a.png") == OWN
    assert planned_pipeline(project, tmp_path / "other-name.png") == Pipeline()
