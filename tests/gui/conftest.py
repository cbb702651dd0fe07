import pytest


@pytest.fixture
def fresh(at_work):
    """The user, on the page that has no ground truth."""
    at_work.go_to("simulated-4")
    return at_work
