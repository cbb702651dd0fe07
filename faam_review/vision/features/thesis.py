"""The 40 features of Belliraj 2025, table 4.2, for all the components of a page at once."""

from collections.abc import Iterator

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image
from faam_review.core.pixels import ROW, SHIFT, Pixels, spans
from faam_review.core.progress import Progress, silent
from faam_review.vision.components.connected import Components
from faam_review.vision.features.outline import shape_features
from faam_review.vision.page.scan import Scan

THESIS_FEATURES = (
    *(f"hu_{i}" for i in range(7)), "aspect_ratio", "solidity", "eccentricity", "compactness", "equivalent_diameter",
    "orientation", "perimeter", "component_area_normalized",
    "intensity_mean", "intensity_std", "entropy", "smoothness", "uniformity_energy_hist",
    "glcm_contrast", "glcm_correlation", "glcm_energy_asm", "glcm_homogeneity",
    "b_mean", "g_mean", "r_mean", "b_std", "g_std", "r_std", "h_mean", "s_mean", "v_mean", "h_std", "s_std", "v_std",
    "color_var_gb", "color_var_rb", "color_var_rg", "edge_density",
)  # fmt: skip
EDGE = 50
"""The Sobel magnitude above which a pixel is an edge."""
BATCH_PIXELS = 300_000
BATCH_COMPONENTS = 1 << 15


def sampled_runs(components: Components, most: int | None) -> tuple[Pixels, Array]:
    """Runs and their owners, component by component. Those above `most` pixels give only every nth run."""
    order, owner = components.order, components.owner[components.order]
    if most is not None:
        every = -(-components.area // most)
        kept = (np.arange(len(order)) - components.first[owner]) % every[owner] == 0
        order, owner = order[kept], owner[kept]
    return components.runs[order], owner


def _batches(runs: Pixels, owner: Array) -> Iterator[tuple[Pixels, Array]]:
    """Whole components, few enough to stay in the processor's cache."""
    first = np.flatnonzero(np.diff(owner, prepend=-1))
    batch = (np.cumsum(runs.lengths) - runs.lengths)[first] // BATCH_PIXELS + owner[first] // BATCH_COMPONENTS
    edges = np.r_[first[np.flatnonzero(np.diff(batch, prepend=-1))], len(owner)]
    for low, high in zip(edges[:-1], edges[1:], strict=True):  # noqa: RUF007
        yield runs[low:high], owner[low:high] - owner[low]


def _tally(keys: Array) -> tuple[Array, Array]:
    keys = np.sort(keys)
    first = np.flatnonzero(np.r_[len(keys) > 0, keys[1:] != keys[:-1]])
    return keys[first].astype(np.intp), np.diff(first, append=len(keys))


def _glcm(owner: Array, grey: Array, neighbours: list[tuple[Array, Array]], count: int) -> list[Array]:
    """Symmetric co-occurrence statistics from pixel pairs, averaged over the directions that have any."""
    total, directions = np.zeros((4, count)), np.zeros(count)
    for other, inside in neighbours:
        pair = np.minimum(grey, other).astype(np.uint32) << 8 | np.maximum(grey, other)
        keys, times = _tally((owner << 16 | pair)[inside])
        whose, a, b = keys >> 16, keys >> 8 & 255, keys & 255
        pairs = np.bincount(whose, times, count)
        share = times / pairs[whose]
        gap = (b - a) ** 2
        contrast, mean, square, energy, homogeneity = (
            np.bincount(whose, share * term, count)
            for term in (gap, (a + b) / 2, (a * a + b * b) / 2, share / (1 + (gap > 0)), 1 / (1 + gap))
        )
        variance = square - mean**2
        correlation = 1 - contrast / np.where(variance > 1e-9, 2 * variance, np.inf)
        total += np.array([contrast, correlation, energy, homogeneity]) * (pairs > 0)
        directions += pairs > 0
    return list(total / np.maximum(directions, 1))


def _tone(scan: Scan, padded: Image, side: Image, runs: Pixels, owner: Array) -> Array:
    count, lengths, width = int(owner[-1]) + 1, runs.lengths, padded.shape[1]
    area = np.bincount(owner, lengths, count).astype(np.int64)
    first = np.cumsum(area) - area
    y, x = runs.starts >> SHIFT, runs.starts % ROW
    colour = scan.image.reshape(-1, 3).take(spans(y * (width - 2) + x, lengths), axis=0)
    corner = spans(y * width + x, lengths)

    def near(image: Image, dy: int, dx: int) -> Array:
        return image.ravel()[(dy + 1) * width + dx + 1 :].take(corner)

    def mean(values: Array) -> Array:
        return np.asarray(np.add.reduceat(values, first, dtype=np.int64) / area)

    def moments(values: Array) -> tuple[Array, Array]:
        average = mean(values)
        return average, np.maximum(mean(np.square(values, dtype=np.int32)) - average**2, 0)

    grey = {(dy, dx): near(padded, dy, dx) for dy in (-1, 0, 1) for dx in (-1, 0, 1)}
    whose, mine = np.repeat(owner.astype(np.uint32), lengths), near(side, 0, 0)
    brightness, variance = moments(grey[0, 0])
    keys, times = _tally(whose << 8 | grey[0, 0])
    share = times / area[keys >> 8]
    entropy, uniformity = (np.bincount(keys >> 8, share * term, count) for term in (-np.log2(share), share))
    # Touching pixels on one side of the cut belong to one component, but for the few where a ring meets its tail.
    neighbours = [(grey[d], near(side, *d) == mine) for d in ((0, 1), (1, 0), (1, 1), (1, -1))]
    planes = np.ascontiguousarray(colour.T)
    bgr = np.array([moments(plane) for plane in planes])
    hsv = np.array([moments(p) for p in np.ascontiguousarray(cv2.cvtColor(colour[None], cv2.COLOR_BGR2HSV)[0].T)])
    g = {d: values.astype(np.int16) for d, values in grey.items()}
    falling, rising = g[1, 1] - g[-1, -1], g[-1, 1] - g[1, -1]
    gx, gy = falling + rising + 2 * (g[0, 1] - g[0, -1]), falling - rising + 2 * (g[1, 0] - g[-1, 0])
    return np.column_stack([
        brightness, variance**0.5, entropy, 1 - 1 / (1 + variance), uniformity,
        *_glcm(whose, grey[0, 0], neighbours, count),
        *bgr[:, 0], *bgr[:, 1] ** 0.5, *hsv[:, 0], *hsv[:, 1] ** 0.5,
        *(moments(planes[a].astype(np.int16) - planes[b])[1] for a, b in ((0, 1), (0, 2), (1, 2))),
        mean(np.square(gx, dtype=np.int32) + np.square(gy, dtype=np.int32) > EDGE**2),
    ])  # fmt: skip


def side_image(scan: Scan, components: Components) -> Image:
    """0 on paper, 1 on print's side of the cut and 2 on handwriting's, with a border of one pixel."""
    side = np.zeros((scan.box.height + 2, scan.box.width + 2), np.uint8)
    values = (1 + components.cut_off.astype(np.uint8))[components.owner]
    for top in range(0, len(side), 512):
        components.runs.paint(side[top : top + 512], values, -1, top - 1)
    return side


def thesis_features(scan: Scan, components: Components, most: int | None = None, progress: Progress = silent) -> Array:
    """(n, 40), in the order of `THESIS_FEATURES`. Tones of a component above `most` pixels come from a sample."""
    if not len(components):
        return np.zeros((0, len(THESIS_FEATURES)))
    side = side_image(scan, components)
    padded = cv2.copyMakeBorder(scan.grey(), 1, 1, 1, 1, cv2.BORDER_REFLECT_101)
    tones: list[Array] = []
    for runs, owner in _batches(*sampled_runs(components, most)):
        progress(sum(map(len, tones)) / len(components), "Measuring the ink")
        tones.append(_tone(scan, padded, side, runs, owner))
    return np.c_[shape_features(components, side, scan.box.area, scan.placement.angle), np.concatenate(tones)]
