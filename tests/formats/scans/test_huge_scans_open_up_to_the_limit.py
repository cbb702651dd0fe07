"""The only limit on a scan's size is our own."""

import struct
import zlib

import pytest
from PIL import Image

from faam_review.core.errors import ReviewError
from faam_review.formats.scans import pages_of, read_scan


def test_a_scan_above_the_limit_is_refused_from_its_header(tmp_path):
    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    header = chunk(b"IHDR", struct.pack(">IIBBBBB", 30_000, 30_000, 8, 0, 0, 0, 0))
    (tmp_path / "a.png").write_bytes(b"\x89PNG\r\n\x1a\n" + header + chunk(b"IDAT", b""))
    with pytest.raises(ReviewError, match=r"a\.png is 30,000 × 30,000 pixels, above the limit"):
        pages_of(tmp_path / "a.png")


def test_a_scan_above_the_limits_of_qt_and_pillow_opens(tmp_path):
    Image.new("1", (10_875, 17_367), 1).save(tmp_path / "a.tif", compression="group4")
    assert read_scan(pages_of(tmp_path / "a.tif")[0]).shape == (17_367, 10_875)
