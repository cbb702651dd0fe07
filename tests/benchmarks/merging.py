"""The size and speed of handing work on, for docs/colleagues.md: `python -m tests.benchmarks.merging`."""

import random
import statistics
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from PIL import Image

from faam_review.core.marks import Mark, Origin
from faam_review.core.pixels import Pixels
from faam_review.project.jobs.importing.bringing_in import bring_in
from faam_review.project.merging.merge import merge
from faam_review.project.merging.sharing import share
from faam_review.project.store.project import Project

PAGES = 200
MARKS_A_PAGE = 50
CLICKS = 100


def seconds(work, *arguments):
    """Of this thread on a processor."""
    began = time.thread_time()
    work(*arguments)
    return time.thread_time() - began


def scribble(chance, place):
    left, top = 10 + place % 10 * 75, 10 + place // 10 * 60
    points = [(left + 40 * chance.random(), top + 40 * chance.random()) for _ in range(4)]
    return Mark.of(Pixels.of_line(points, 2), Origin.CONFIRMED)


def add(project, page, marks):
    with project.edit("Add", page.id) as edit:
        for mark in marks:
            edit.add_mark(page.id, mark)


def main(folder):
    chance = random.Random(0)
    scans, file = folder / "scans", folder / "all.faam-work"
    scans.mkdir()
    for number in range(PAGES):
        Image.fromarray(np.full((1000, 800), 255 - number, np.uint8)).save(scans / f"{number}.png")
    with Project.open_or_create(folder / "full") as full, Project.open_or_create(folder / "empty") as empty:
        for project in (full, empty):
            bring_in(project, [scans], [])
        for page in full.pages():
            add(full, page, [scribble(chance, place) for place in range(MARKS_A_PAGE)])
        clicks = [seconds(add, full, page, [scribble(chance, MARKS_A_PAGE + click)]) for click in range(CLICKS)]
        print(f"saving a click: {1000 * statistics.median(clicks):.1f} ms")
        print(f"writing the file: {seconds(share, full, file):.1f} s, {file.stat().st_size / 1e6:.1f} MB")
        print(f"merging it: {seconds(merge, empty, file):.1f} s")
        print(f"undoing that: {seconds(empty.undo):.1f} s")


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        main(Path(scratch))
