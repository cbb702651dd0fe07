"""Kill a process that works on a project, again and again: python -m tests.support.killing PROJECT TIMES"""

import json
import os
import random
import signal
import sys
import time
from collections import Counter
from itertools import count
from pathlib import Path

from faam_review.core.box import Box
from faam_review.project.jobs.exporting.formats import export
from faam_review.project.jobs.training import retrain
from faam_review.project.review import mark_edits
from faam_review.project.store.project import Project


def work(folder, pipe, doing):
    with Project(folder) as project:
        page = project.pages()[3]
        for turn in count():
            os.write(pipe, f"{mark_edits.draw(project, page, Box(turn, 0, turn + 9, 9))}\n".encode())
            if doing == "training":
                retrain(project)
            elif doing == "exporting":
                export(project, "coco", folder / "out.json")


def main(folder, times):
    rng, acknowledged, written = random.Random(0), set(), Counter()
    patience = {"editing": 0.02, "training": 0.3, "exporting": 0.08}
    for turn in range(times):
        doing, (read, write) = ("editing", "training", "exporting")[turn % 3], os.pipe()
        if not (child := os.fork()):
            try:
                work(folder, write, doing)
            finally:
                os._exit(1)
        os.close(write)
        with os.fdopen(read) as lines:
            acknowledged.add(int(lines.readline()))
            time.sleep(rng.uniform(0, patience[doing]))
            os.kill(child, signal.SIGKILL)
            assert os.waitpid(child, 0)[1] == signal.SIGKILL, "The worker failed by itself."
            acknowledged |= set(map(int, later := lines.readlines()))
        written[doing] += len(later)
        patience[doing] *= 0.8 if later else 1.1  # On a machine of any speed, some kills come after a whole turn.
        with Project(folder) as project:
            assert project.store.rows("PRAGMA integrity_check")[0][0] == "ok"
            assert acknowledged <= {row[0] for row in project.store.rows("SELECT id FROM marks")}
            assert project.models.model("default").stages
        assert not (folder / "out.json").exists() or json.loads((folder / "out.json").read_text())["annotations"]
    print(json.dumps(written))


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))
