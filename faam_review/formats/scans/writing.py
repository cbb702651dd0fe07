"""Write an image to a file."""

from pathlib import Path

import cv2

from faam_review.core.arrays import Image
from faam_review.core.errors import ReviewError
from faam_review.formats.files.writing import whole


def write_image(path: Path, image: Image, durable: bool = True) -> None:
    """In the format that the name implies. OpenCV's own writer fails on some Windows paths."""
    if not cv2.haveImageWriter(f"image{path.suffix}"):
        raise ReviewError(f"{path} could not be written: its name should end in .png.")
    with whole(path, durable) as scratch:
        _, encoded = cv2.imencode(path.suffix, image)
        scratch.write_bytes(encoded.tobytes())
