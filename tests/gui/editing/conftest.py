import pytest

from tests.support.written_page import open_written_page


@pytest.fixture
def editor(user, tmp_path, monkeypatch):
    """The user, on the page of `written_page`."""
    open_written_page(user, tmp_path, monkeypatch)
    return user
