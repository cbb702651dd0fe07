import cv2
import pytest


@pytest.fixture(scope="session")
def page(volume):
    """A simulated page in BGR, with a staff space of 16 pixels. Tests must not change it."""
    return cv2.imread(str(volume / "simulated-1.jpg"))
