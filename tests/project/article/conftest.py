"""A project of two drawn pages, with bars and marks."""

import pytest

from faam_review.core.citing.description import Description
from faam_review.project.citing import edits
from faam_review.project.store.project import Project
from tests.support.cited_pages import draw_volume, fill


@pytest.fixture(scope="session")
def sonata(tmp_path_factory):
    return draw_volume(tmp_path_factory.mktemp("drawn") / "sonata")


@pytest.fixture
def project(sonata, shared_cache, own_home, monkeypatch, tmp_path):
    """It stands in for the analysed project that other tests have."""
    monkeypatch.setenv("FAAM_REVIEW_CACHE", str(shared_cache))
    with Project.open_or_create(tmp_path / "project") as project:
        fill(project, sonata)
        about = Description(
            "Чайковский", "Sonata <1> & co", library="B-Bc", shelfmark="12", media={"blue": "blue pencil"}
        )
        edits.describe_volume(project, "sonata", about)
        edits.label_pages(project, {project.pages()[1].id: "3v"})
        yield project
