import os
import shutil

import pytest

from faam_review.project.jobs.importing.bringing_in import bring_in
from faam_review.project.review.findings import analyse_all
from faam_review.project.store.project import Project
from tests.support.twin_pages import write_twin_pages


@pytest.fixture
def fresh(at_work):
    """The user, on the page that has no ground truth."""
    at_work.go_to("simulated-4")
    return at_work


@pytest.fixture(scope="session")
def twins_analysed(shared_cache, tmp_path_factory):
    scans = write_twin_pages(tmp_path_factory.mktemp("twins"))
    with Project.open_or_create(tmp_path_factory.mktemp("twins-analysed")) as project:
        project.cache.folder = shared_cache
        bring_in(project, [scans], [])
        assert not analyse_all(project)
        return project.folder


@pytest.fixture
def twins(user, twins_analysed, shared_cache, tmp_path):
    """The user, on the first of three pages that show the same ink."""
    shutil.copytree(shared_cache, os.environ["FAAM_REVIEW_CACHE"], dirs_exist_ok=True)
    user.open(shutil.copytree(twins_analysed, tmp_path / "project"))
    return user
