"""An archive without scans, to which each test adds its own."""

import pytest

from faam_review.project.store.project import Project
from tests.formats.publishing.iiif.archive import Archive


@pytest.fixture
def archive(tmp_path):
    with Project.open_or_create(tmp_path / "project") as project:
        yield Archive(project, tmp_path)
