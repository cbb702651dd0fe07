"""Time the baseline, `tools/plain_thesis.py` beside the real data. It is not ours, so it runs in a process apart."""

import json
import subprocess
import sys
from typing import NamedTuple

from tests.support.data import DATA

SCRIPT = DATA.parent / "tools" / "plain_thesis.py"

STOPWATCH = """
import json, runpy, sys, time
import cv2

script, scan, *ink_file = sys.argv[1:]
plain = runpy.run_path(script)
began = time.perf_counter()
image = cv2.imread(scan)
read = time.perf_counter()
ink = plain["binarize"](image)
binarized = time.perf_counter()
if ink_file:
    plain["describe"](image, ink)
described = time.perf_counter()
if ink_file:
    cv2.imwrite(ink_file[0], ink)
print(json.dumps([read - began, binarized - read, described - binarized]))
"""


class PlainSeconds(NamedTuple):
    reading: float
    binarizing: float
    describing: float


def _run(*arguments):
    printed = subprocess.check_output([sys.executable, "-c", STOPWATCH, SCRIPT, *arguments])
    return PlainSeconds(*json.loads(printed))


def plain_binarizing(scan):
    """The seconds that it takes to binarize a scan that has been read."""
    return _run(scan).binarizing


def plain_pipeline(scan, ink_file):
    """Its `PlainSeconds` on a scan. The ink is written to a PNG, white on black."""
    return _run(scan, ink_file)
