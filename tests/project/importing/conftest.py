import pytest

from faam_review.project.store.project import Project


@pytest.fixture
def project(tmp_path):
    """An empty one."""
    with Project.open_or_create(tmp_path / "project") as project:
        yield project
