"""Kill a process that works on a project, again and again: python -m tests.support.killing PROJECT TIMES

It prints, as JSON, how many whole rounds of each activity were finished before the kills.
"""

import json
import os
import random
import signal
import sys
import time
from collections import Counter
from itertools import count, cycle, islice
from pathlib import Path

from faam_review.core.box import Box
from faam_review.project.jobs.exporting.formats import export
from faam_review.project.jobs.training import retrain
from faam_review.project.review import mark_edits
from faam_review.project.store.project import Project

FIRST_PATIENCE = {"editing": 0.02, "training": 0.3, "exporting": 0.08}
"""Seconds, at most, that a worker lives after its first mark. They are then fitted to the machine's speed."""


def work(folder, pipe, activity):
    """In each round, draw a mark, report its id, and do the activity."""
    with Project(folder) as project:
        page = project.pages()[3]
        for left in count():
            mark_id = mark_edits.draw(project, page, Box(left, 0, left + 9, 9))
            os.write(pipe, f"{mark_id}\n".encode())
            if activity == "training":
                retrain(project)
            elif activity == "exporting":
                export(project, "coco", folder / "out.json")


def kill_a_worker(folder, activity, seconds):
    """Returns the ids of the marks that it reported as saved."""
    reading_end, writing_end = os.pipe()
    worker = os.fork()
    if worker == 0:
        try:
            work(folder, writing_end, activity)
        finally:
            os._exit(1)
    os.close(writing_end)
    with os.fdopen(reading_end) as reports:
        first = reports.readline()
        time.sleep(seconds)
        os.kill(worker, signal.SIGKILL)
        _, status = os.waitpid(worker, 0)
        assert status == signal.SIGKILL, "The worker failed by itself."
        return [int(line) for line in (first, *reports)]


def check_project(folder, saved):
    with Project(folder) as project:
        assert project.database.rows("PRAGMA integrity_check")[0][0] == "ok"
        assert saved <= {row["id"] for row in project.database.rows("SELECT id FROM marks")}
        assert project.models.model("default").stages
    exported = folder / "out.json"
    if exported.exists():
        assert json.loads(exported.read_text())["annotations"]


def main(folder, times):
    rng = random.Random(0)
    patience = dict(FIRST_PATIENCE)
    saved = set()
    rounds = Counter()
    for activity in islice(cycle(FIRST_PATIENCE), times):
        reported = kill_a_worker(folder, activity, rng.uniform(0, patience[activity]))
        saved.update(reported)
        finished = len(reported) - 1
        rounds[activity] += finished
        patience[activity] *= 0.8 if finished else 1.1  # So some kills come after a whole round, and some before.
        check_project(folder, saved)
    print(json.dumps(rounds))


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))
