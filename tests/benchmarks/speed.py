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
from faam_review.learning.svm.solver import fit_stage
from faam_review.learning.svm.training import standard_kernel
from faam_review.project.jobs.detecting import detect
from faam_review.project.jobs.importing.bringing_in import bring_in
from faam_review.project.jobs.training import Recipe
from faam_review.project.store.project import Project
from faam_review.project.store.rows import mark_row
from faam_review.vision.binarizers.clahe import Clahe
from faam_review.vision.components.connected import Components
from faam_review.vision.features.thesis import thesis_features
from faam_review.vision.page.scan import Scan
from tests.benchmarks import window_speed
from tests.benchmarks.common import WORK, scores_project
from tests.support.data import SCORES, tool

PLAIN = tool("plain_thesis")
MARKED = sorted((SCORES / "marked").iterdir())
SIZES = {53: (6400, 8300), 189: (10_875, 17_367)}


def timed(work):
    began = time.perf_counter()
    result = work()
    return time.perf_counter() - began, result


def say(work, ours, baseline=None):
    against = f"   baseline {baseline:8.3f} s   {baseline / ours:6.1f} x" if baseline else ""
    print(f"{work:62}{ours:8.3f} s{against}", flush=True)


def project_on(work, *scans):
    project = Project.open_or_create(Path(tempfile.mkdtemp(dir=work)))
    bring_in(project, scans, [])
    return project


def enlarged(megapixels):
    path = WORK / f"page-{megapixels}.jpg"
    if not path.exists():
        cv2.imwrite(str(path), cv2.resize(cv2.imread(str(SCORES / "marked" / "dunhill-01.jpg")), SIZES[megapixels]))
    return path


def peak_memory(*arguments):
    """Seconds and gigabytes of a Python process of its own."""
    began, process, peak = (
        time.perf_counter(),
        psutil.Popen([sys.executable, *map(str, arguments)], stdout=subprocess.DEVNULL),
        0,
    )
    while process.poll() is None:
        peak = max(peak, process.memory_info().rss)
        time.sleep(0.005)
    assert process.returncode == 0
    return time.perf_counter() - began, peak / 1e9


def large(work):
    for megapixels in SIZES:
        image = cv2.imread(str(enlarged(megapixels)))
        baseline = timed(lambda image=image: PLAIN.binarize(image))[0]
        del image
        first, slider = window_speed.large_page(work, project_on(work, enlarged(megapixels)))
        say(f"slider to repaint, {megapixels} MP, 95th percentile", slider, baseline)
        say(f"first picture, {megapixels} MP", first)
    scan, view = Scan(cv2.imread(str(enlarged(53)))), Box(2000, 3000, 3400, 3900)
    window = scan.window(view.grown(Clahe().reach(scan)))
    preview = Pixels.of_mask(Clahe().stages(window).ink, *window.box[:2]).mask(view)
    print(f"preview at 100 % equal to the final mask: {np.mean(preview == Clahe()(scan)[view.slices]):.2%}")


def memory(work):
    spent, peak = peak_memory("-m", "faam_review", "detect", enlarged(189), "--out", work / "large.json")
    say(f"detect on 189 MP: {peak:.2f} GB", spent)
    script = (
        "import sys, pathlib; from tests.driver import User; user = User(sys.argv[1]); "
        "user.open(pathlib.Path(sys.argv[2])); user.key('Shift+A'); user.tab('Ink'); user.slide('Contrast', 9); "
        "assert user.state.review; user.quit()"
    )
    spent, peak = peak_memory("-c", script, work / "settings", project_on(work, enlarged(189)).folder)
    say(f"open, accept and retune 189 MP in the window: {peak:.2f} GB", spent)


def window(work):
    count, times = window_speed.crowded_page(work, project_on(work, *SCORES.glob("marked/hulahula-01.*")))
    for name, spent in times.items():
        say(f"{name} to repaint, {count:,} components, 95th percentile", spent)
    say(
        "next page with its predictions, the slowest of 12", window_speed.turning_pages(work, project_on(work, *MARKED))
    )


def features(work):
    plain_ink = plain_features = ours = 0
    for path in MARKED:
        spent, (image, ink) = timed(lambda path=path: (image := cv2.imread(str(path)), PLAIN.binarize(image)))
        plain_ink, plain_features = (
            plain_ink + spent,
            plain_features + timed(lambda i=image, k=ink: PLAIN.describe(i, k))[0],
        )

        def describe(image=image, ink=ink):
            components = Components.of(Pixels.of_mask(ink))
            return thesis_features(Scan(image), components.only(components.area >= 10), None)

        ours += timed(describe)[0]
    say("the 40 features over marked/", ours, plain_features)
    say("default detect over marked/", timed(lambda: detect(MARKED, work / "out.json"))[0], plain_ink + plain_features)


def svm_small(work):
    svm(work, 20_000)


def svm(work, count=90_000):
    x, y = make_classification(100_000, 40, n_informative=12, n_clusters_per_class=4, flip_y=0.08, random_state=0)
    x, y, test, truth = x[:count].astype(np.float32), 2 * y[:count] - 1, x[90_000:], 2 * y[90_000:] - 1
    kernel = standard_kernel(x, SvmSettings())
    ours, stage = timed(lambda: fit_stage(kernel, x, y, np.ones(len(y)), np.zeros(len(y)), bias=1))
    baseline, svc = timed(lambda: SVC(gamma=kernel.gamma).fit(kernel.scaled(x), y))
    slow, margins = timed(lambda: svc.decision_function(kernel.scaled(test)))
    right = f"{np.mean(stage.margins(test) * truth > 0):.2%} against {np.mean(margins * truth > 0):.2%}"
    say(f"training on {count:,} x 40: {right}", ours, baseline)
    same = Stage(kernel, svc.support_vectors_.astype(np.float32), svc.dual_coef_[0], svc.intercept_[0])
    say("scoring 10,000 components with libsvm's own model", timed(lambda: same.margins(test))[0], slow)


def copies(work, pages, count):
    """A project of `count` pages that are the given ones over and over, each with the same marks."""
    project = Project.open_or_create(Path(tempfile.mkdtemp(dir=work)))
    with scores_project() as source, project.store.transaction():
        project.store.insert("roots", {"absolute": str(SCORES), "relative": "."})
        marks = {page.id: [mark_row(mark, 0) for mark in source.marks(page)] for page in pages}
        for at in range(count):
            page = pages[at % len(pages)]
            row = {"root": 1, "path": page.path, "name": f"{at}.jpg", "width": page.width, "height": page.height}
            new = project.store.insert("pages", row | {"volume": f"volume {at // 200}", "boxed": 1})
            for mark in marks[page.id]:
                project.store.insert("marks", mark | {"page": new})
    project.find_roots()
    return project


def retrain(work):
    with scores_project() as source:
        project = copies(work, [page for page in source.pages() if page.marks], 500)
    recipe = Recipe.of(project)
    count = sum(len(recipe.samples(page)) for page in project.pages())
    names = (
        f"retrain after ten clicks, 500 cached pages, {count:,} samples",
        "longest stall meanwhile",
        "Cancel",
        "Quit",
    )
    for name, spent in zip(names, window_speed.training(work, project), strict=True):
        say(name, spent)


def archive(work):
    with scores_project() as source, copies(work, [p for p in source.pages() if not p.marks], 12_000) as project:  # noqa: SIM117
        with project.store.transaction():
            for at in range(250_000):
                mark = Mark.of(Box(at % 900, 300, at % 900 + 60, 360), Origin.IMPORTED, kind=f"kind {at % 9}")
                project.store.insert("marks", mark_row(mark, at // 21 + 1))
    names = (
        "open 12,000 pages and 250,000 marks",
        "scroll the pages, a screen",
        "open the gallery",
        "scroll it, a screen",
    )
    for name, spent in zip(names, window_speed.archive(work, project.folder), strict=True):
        say(name, spent)


def growth(work):
    for count in (4, 40):
        (folder := work / f"pages-{count}").mkdir()
        for at in range(count):
            (folder / f"{at}.jpg").symlink_to(SCORES / "marked" / "dunhill-01.jpg")
        spent, peak = peak_memory("-m", "faam_review", "detect", folder, "--out", work / "out.json")
        say(f"detect on {count} pages, start-up included: {peak:.2f} GB", spent)


def main():
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    WORK.mkdir(parents=True, exist_ok=True)
    parts = {
        part.__name__: part for part in (large, window, features, retrain, archive, memory, growth, svm_small, svm)
    }
    with tempfile.TemporaryDirectory() as work:
        for name in sys.argv[1:] or parts:
            parts[name](Path(work))


if __name__ == "__main__":
    main()
