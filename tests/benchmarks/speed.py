"""Each speed beside its baseline from the same run: python -m tests.benchmarks.speed [PART...]"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import cv2
import numpy as np
import psutil
from sklearn.datasets import make_classification
from sklearn.svm import SVC

from faam_review.core.box import Box
from faam_review.core.marks import Mark, Origin
from faam_review.core.pixels import Pixels
from faam_review.learning.svm.model import Stage, SvmSettings
from faam_review.learning.svm.scaling import standard_kernel
from faam_review.learning.svm.solver import fit_stage
from faam_review.project.jobs.detecting import detect
from faam_review.project.jobs.importing.bringing_in import bring_in
from faam_review.project.jobs.training import Recipe
from faam_review.project.store.database.rows import mark_row
from faam_review.project.store.project import Project
from faam_review.vision.binarizers.clahe import Clahe
from faam_review.vision.components.connected import Components
from faam_review.vision.features.thesis import thesis_features
from faam_review.vision.page.scan import Scan
from tests.benchmarks import window_speed
from tests.benchmarks.common import WORK, chosen_parts, scores_project, timed
from tests.benchmarks.plain_loop import plain_binarizing, plain_pipeline
from tests.support.data import SCORES

MARKED = sorted(SCORES.glob("marked/*"))
USUAL_PAGE = SCORES / "marked" / "dunhill-01.jpg"
SIZES = {53: (6400, 8300), 189: (10_875, 17_367)}
"""Width and height of the large pages, by their megapixels."""
MEMORY_PERIOD = 0.005
"""Seconds between two looks at a process's memory."""
SMALLEST_COMPONENT = 10
"""Pixels, as in the plain loop."""
PAGES_A_VOLUME = 200

RETUNES = """
import pathlib, sys
from tests.support.driver import User

user = User(sys.argv[1])
user.open(pathlib.Path(sys.argv[2]))
user.key("Shift+A")
user.tab("Ink")
user.slide("Contrast", 9)
assert user.state.review
user.quit()
"""


def say(title, seconds, baseline=None):
    against = f"   baseline {baseline:8.3f} s   {baseline / seconds:6.1f} x" if baseline else ""
    print(f"{title:62}{seconds:8.3f} s{against}", flush=True)


def empty_project(work):
    return Project.open_or_create(Path(tempfile.mkdtemp(dir=work)))


def project_on(work, *scans):
    project = empty_project(work)
    bring_in(project, scans, [])
    return project


def enlarged(megapixels):
    """The file of a real page, enlarged to one of the `SIZES`."""
    path = WORK / f"page-{megapixels}.jpg"
    if not path.exists():
        page = cv2.imread(str(USUAL_PAGE))
        cv2.imwrite(str(path), cv2.resize(page, SIZES[megapixels]))
    return path


def peak_memory(*arguments):
    """The most gigabytes that a Python process with these arguments holds."""
    process = psutil.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL)
    peak = 0
    while process.poll() is None:
        peak = max(peak, process.memory_info().rss)
        time.sleep(MEMORY_PERIOD)
    assert process.returncode == 0
    return peak / 1e9


def preview_agreement():
    """The share of a view's pixels on which the live preview and the final ink agree."""
    scan = Scan(cv2.imread(str(enlarged(53))))
    view = Box(2000, 3000, 3400, 3900)
    binarizer = Clahe()
    window = scan.window(view.grown(binarizer.reach(scan)))
    preview = Pixels.of_mask(binarizer.stages(window).ink, window.box.x0, window.box.y0)
    return np.mean(preview.mask(view) == binarizer(scan)[view.slices])


def large(work):
    for megapixels in SIZES:
        scan = enlarged(megapixels)
        baseline = plain_binarizing(scan)
        first, slider = window_speed.large_page(work, project_on(work, scan))
        say(f"slider to repaint, {megapixels} MP, 95th percentile", slider, baseline)
        say(f"first picture, {megapixels} MP", first)
    print(f"preview at 100 % equal to the final mask: {preview_agreement():.2%}")


def memory(work):
    scan = enlarged(189)
    seconds, peak = timed(peak_memory, "-m", "faam_review", "detect", scan, "--out", work / "large.json")
    say(f"detect on 189 MP: {peak:.2f} GB", seconds)
    seconds, peak = timed(peak_memory, "-c", RETUNES, work / "settings", project_on(work, scan).folder)
    say(f"open, accept and retune 189 MP in the window: {peak:.2f} GB", seconds)


def window(work):
    grainy = project_on(work, *SCORES.glob("marked/hulahula-01.*"))
    count, times = window_speed.crowded_page(work, grainy)
    for action, seconds in times.items():
        say(f"{action} to repaint, {count:,} components, 95th percentile", seconds)
    slowest = window_speed.turning_pages(work, project_on(work, *MARKED))
    say("next page with its predictions, the slowest of 12", slowest)


def describe(image, ink):
    components = Components.of(Pixels.of_mask(ink))
    return thesis_features(Scan(image), components.only(components.area >= SMALLEST_COMPONENT), None)


def features(work):
    """Both sides describe the plain loop's ink."""
    ink_file = work / "plain-ink.png"
    plain = []
    ours = 0
    for path in MARKED:
        plain.append(plain_pipeline(path, ink_file))
        ink = cv2.imread(str(ink_file), cv2.IMREAD_GRAYSCALE)
        seconds, _ = timed(describe, cv2.imread(str(path)), ink)
        ours += seconds
    say("the 40 features over marked/", ours, sum(page.describing for page in plain))
    seconds, _ = timed(detect, MARKED, work / "out.json")
    say("default detect over marked/", seconds, np.sum(plain))


def svm(work, count=90_000):
    """Trained on the first `count` of 100,000 generated samples, and tested on the last 10,000."""
    samples, classes = make_classification(
        100_000, 40, n_informative=12, n_clusters_per_class=4, flip_y=0.08, random_state=0
    )
    signs = 2 * classes - 1
    x = samples[:count].astype(np.float32)
    y = signs[:count]
    test = samples[-10_000:]
    truth = signs[-10_000:]

    kernel = standard_kernel(x, SvmSettings())
    ours, stage = timed(fit_stage, kernel, x, y, np.ones(count), np.zeros(count), bias=1)
    baseline, libsvm = timed(lambda: SVC(gamma=kernel.gamma).fit(kernel.scaled(x), y))
    libsvm_scoring, libsvm_margins = timed(lambda: libsvm.decision_function(kernel.scaled(test)))
    right = np.mean(stage.margins(test) * truth > 0)
    libsvm_right = np.mean(libsvm_margins * truth > 0)
    say(f"training on {count:,} x 40: {right:.2%} against {libsvm_right:.2%}", ours, baseline)

    same = Stage(kernel, libsvm.support_vectors_.astype(np.float32), libsvm.dual_coef_[0], libsvm.intercept_[0])
    scoring, _ = timed(same.margins, test)
    say("scoring 10,000 components with libsvm's own model", scoring, libsvm_scoring)


def svm_small(work):
    svm(work, 20_000)


def repeated_pages(work, count, marked):
    """A project of `count` pages that are the real marked ones, or the clean ones, over and over.

    The rows are written directly, since an import would take the same scan for one page.
    """
    with scores_project() as real:
        pages = [page for page in real.pages() if bool(page.marks) == marked]
        marks = {page.id: real.marks(page) for page in pages}
    project = empty_project(work)
    with project.transaction():
        root = project.database.insert("roots", {"absolute": str(SCORES), "relative": "."})
        for number in range(count):
            page = pages[number % len(pages)]
            row = {
                "root": root,
                "path": page.path,
                "name": f"{number}.jpg",
                "width": page.width,
                "height": page.height,
                "volume": f"volume {number // PAGES_A_VOLUME}",
                "boxed": 1,
            }
            page_id = project.database.insert("pages", row)
            for mark in marks[page.id]:
                project.database.insert("marks", mark_row(mark, page_id))
    project.find_roots()
    return project


def retrain(work):
    project = repeated_pages(work, 500, marked=True)
    recipe = Recipe.of(project)
    count = sum(len(recipe.samples(page)) for page in project.pages())  # This also fills the cache.
    seconds = window_speed.training(work, project)
    say(f"retrain after ten clicks, 500 cached pages, {count:,} samples", seconds.retrain)
    say("longest stall meanwhile", seconds.longest_stall)
    say("Cancel", seconds.cancel)
    say("Quit", seconds.quit)


def archive(work):
    marks_a_page = 21
    with repeated_pages(work, 12_000, marked=False) as project, project.transaction():
        for number in range(250_000):
            left = number % 900
            mark = Mark.of(Box(left, 300, left + 60, 360), Origin.IMPORTED, kind=f"kind {number % 9}")
            project.database.insert("marks", mark_row(mark, number // marks_a_page + 1))
    seconds = window_speed.archive(work, project.folder)
    say("open 12,000 pages and 250,000 marks", seconds.open_project)
    say("scroll the pages, a screen", seconds.scroll_pages)
    say("open the gallery", seconds.open_gallery)
    say("scroll it, a screen", seconds.scroll_gallery)


def growth(work):
    for count in (4, 40):
        folder = work / f"pages-{count}"
        folder.mkdir()
        for number in range(count):
            (folder / f"{number}.jpg").symlink_to(USUAL_PAGE)
        seconds, peak = timed(peak_memory, "-m", "faam_review", "detect", folder, "--out", work / "out.json")
        say(f"detect on {count} pages, start-up included: {peak:.2f} GB", seconds)


def main():
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    WORK.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as work:
        for part in chosen_parts(large, window, features, retrain, archive, memory, growth, svm_small, svm):
            part(Path(work))


if __name__ == "__main__":
    main()
