"""A project that is quick to make, for imports."""

import pytest

from faam_review.project.jobs.importing.bringing_in import bring_in
from faam_review.project.store.project import Project
from tests.support.truth_files import scan


@pytest.fixture
def scans(tmp_path):
    """A folder with one blank scan, a.png."""
    return scan(tmp_path / "scans" / "a.png").parent


@pytest.fixture
def project(tmp_path, scans):
    """Of that one scan. It stands in for the analysed project that other tests have."""
    with Project.open_or_create(tmp_path / "project") as project:
        bring_in(project, [scans], [])
        yield project
