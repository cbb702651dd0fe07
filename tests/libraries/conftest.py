import pytest

from faam_review.project.store.project import Project


@pytest.fixture
def init(run, tmp_path):
    """A function that runs `init --scans` on an address, with any further arguments."""
    return lambda address, *more: run("init", tmp_path / "project", "--scans", address, *more)


@pytest.fixture
def pages(tmp_path):
    """A function that lists the pages that `init` has made."""

    def listed():
        with Project(tmp_path / "project") as project:
            return project.pages()

    return listed
