"""Systems and bars on real pages: python -m tests.benchmarks.systems [labelled] [counted] [unseen] [spoilt]"""

import json
import time
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np

from faam_review.core.progress import silent
from faam_review.formats.scans import pages_of, read_scan
from faam_review.vision.page.scan import Scan
from faam_review.vision.pipeline import Pipeline
from faam_review.vision.systems.finding import find_systems
from tests.benchmarks.common import chosen_parts
from tests.support.data import DATA, SCORES

LABELLED = SCORES / "systems.json"
COUNTED = Path(__file__).with_name("counted_bars.json")
"""The bars of each system, model-labelled, for pages that guided the rules but did not train the network."""
UNSEEN = Path(__file__).with_name("unseen_bars.json")
"""Likewise, for pages that guided no rule. Move one to `COUNTED` once a rule is mended on it."""
LEAST_OVERLAP = 0.7
"""Of the rows of a true system and a found one, over their union."""


@dataclass
class Tally:
    systems: int = 0
    found: int = 0
    exact: int = 0
    false: int = 0

    def add(self, name, true_bars, found_bars, false):
        """`found_bars` has None for each system that was missed."""
        self.systems += len(true_bars)
        self.found += sum(bars is not None for bars in found_bars)
        self.exact += sum(true == found for true, found in zip(true_bars, found_bars, strict=True))
        self.false += false
        if false or true_bars != found_bars:
            print(f"  {name}: {true_bars}, but found {found_bars} and {false} false")

    def __str__(self):
        return f"systems {self.systems:3}  found {self.found:3}  exact bars {self.exact:3}  false {self.false}"


def image_of(name):
    (path,) = (path for folder in (SCORES, DATA / "print", DATA / "engraved") for path in folder.rglob(f"{name}.*"))
    return read_scan(pages_of(path)[0])


def systems_of(image, with_separator=True):
    """With the CPU seconds that they add to the pipeline."""
    pipeline = Pipeline()
    scan = pipeline.place(Scan(image))
    likelihood = pipeline.separator(scan, silent) if with_separator else None
    began = time.process_time()
    return find_systems(scan, likelihood).systems, time.process_time() - began


def overlap(true, box):
    shared = min(true["bottom"], box.y1) - max(true["top"], box.y0)
    return shared / (max(true["bottom"], box.y1) - min(true["top"], box.y0))


def add_in_order(tally, name, true_bars, systems):
    """Without places to go by, a page with another number of systems counts as wholly missed."""
    is_whole = len(systems) == len(true_bars)
    tally.add(name, true_bars, [system.bars for system in systems] if is_whole else [None] * len(true_bars), 0)


def labelled():
    tally = Tally()
    seconds = []
    for name, truth in json.loads(LABELLED.read_text()).items():
        systems, took = systems_of(image_of(name))
        seconds.append(took)
        found = [next((one.bars for one in systems if overlap(true, one.box) > LEAST_OVERLAP), None) for true in truth]
        false = len(systems) - sum(bars is not None for bars in found)
        tally.add(name, [true["bars"] for true in truth], found, false)
    print(f"{'labelled':12} {tally}")
    print(f"CPU seconds a page: median {np.median(seconds):.3f}, most {max(seconds):.3f}")


def print_tally(title, counts):
    tally = Tally()
    for name, true_bars in json.loads(counts.read_text()).items():
        add_in_order(tally, name, true_bars, systems_of(image_of(name))[0])
    print(f"{title:12} {tally}")


def counted():
    print_tally("counted", COUNTED)


def unseen():
    print_tally("unseen", UNSEEN)


def turned(grey, degrees):
    height, width = grey.shape
    padded = cv2.copyMakeBorder(grey, *[width // 10] * 2, *[height // 10] * 2, cv2.BORDER_REPLICATE)
    size = padded.shape[::-1]
    turn = cv2.getRotationMatrix2D((size[0] / 2, size[1] / 2), degrees, 1)
    return cv2.warpAffine(padded, turn, size, borderMode=cv2.BORDER_REPLICATE)


def curled(grey):
    """The inner third sinks towards the gutter, by three staff spaces at the edge."""
    ys, xs = np.indices(grey.shape, np.float32)
    sag = 3 * Scan(grey).space * np.maximum(1 - 3 * xs / grey.shape[1], 0) ** 2
    return cv2.remap(grey, xs, (ys - sag).astype(np.float32), cv2.INTER_LINEAR, borderMode=cv2.BORDER_REPLICATE)


def coarse(grey):
    zoom = min(6 / Scan(grey).space, 1)
    return cv2.resize(grey, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_AREA)


def spoilt():
    """The labelled pages in grey, without the separator."""
    ways = {
        "grey": lambda grey: grey,
        "1.5 degrees": lambda grey: turned(grey, 1.5),
        "97 degrees": lambda grey: turned(np.rot90(grey).copy(), 7),
        "curled": curled,
        "6 px a space": coarse,
    }
    truths = json.loads(LABELLED.read_text())
    greys = {name: Scan(image_of(name)).grey() for name in truths}
    for title, spoil in ways.items():
        tally = Tally()
        for name, truth in truths.items():
            systems, _ = systems_of(spoil(greys[name]), with_separator=False)
            add_in_order(tally, name, [true["bars"] for true in truth], systems)
        print(f"{title:12} {tally}")


if __name__ == "__main__":
    for part in chosen_parts(labelled, counted, unseen, spoilt):
        part()
