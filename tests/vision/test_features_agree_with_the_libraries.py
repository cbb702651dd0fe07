"""The thesis's forty features, worked out for one component the slow way, by scikit-image and OpenCV."""

import cv2
import numpy as np
import pytest
from skimage import feature, measure

from faam_review.core.pixels import Pixels
from faam_review.vision.components.connected import Components
from faam_review.vision.features.thesis import THESIS_FEATURES, thesis_features
from faam_review.vision.page.scan import Scan


def outline_features(mask):
    (region,) = measure.regionprops(mask)
    (transposed,) = measure.regionprops(mask.T)  # scikit-image measures angles from the vertical.
    (outline,), _ = cv2.findContours(mask, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)
    perimeter = cv2.arcLength(outline, closed=True)
    invariants = cv2.HuMoments(cv2.moments(mask, binaryImage=True)).ravel()
    height, width = region.image.shape
    return {
        **{f"hu_{number}": -np.sign(hu) * np.log10(abs(hu)) for number, hu in enumerate(invariants)},
        "aspect_ratio": width / height,
        "solidity": cv2.contourArea(outline) / cv2.contourArea(cv2.convexHull(outline)),
        "eccentricity": region.eccentricity,
        "compactness": perimeter**2 / region.area,
        "equivalent_diameter": region.equivalent_diameter_area,
        "orientation": transposed.orientation,
        "perimeter": perimeter,
        "component_area_normalized": region.area / mask.size,
    }


def grey_features(grey, inside):
    tones = grey[inside].astype(float)
    shares = np.bincount(grey[inside]) / len(tones)
    # Paper gets a level of its own, whose pairs are then cut off.
    levels = np.where(inside, grey.astype(int), 256)
    pairs = feature.graycomatrix(levels, [1], np.arange(4) * np.pi / 4, levels=257, symmetric=True)[:256, :256]
    edges = np.hypot(cv2.Sobel(grey, cv2.CV_64F, 1, 0), cv2.Sobel(grey, cv2.CV_64F, 0, 1))
    return {
        "intensity_mean": tones.mean(),
        "intensity_std": tones.std(),
        "entropy": measure.shannon_entropy(tones),
        "smoothness": 1 - 1 / (1 + tones.var()),
        "uniformity_energy_hist": shares @ shares,
        "glcm_contrast": feature.graycoprops(pairs, "contrast").mean(),
        "glcm_correlation": feature.graycoprops(pairs, "correlation").mean(),
        "glcm_energy_asm": feature.graycoprops(pairs, "ASM").mean(),
        "glcm_homogeneity": feature.graycoprops(pairs, "homogeneity").mean(),
        "edge_density": np.mean(edges[inside] > 50),
    }


def colour_features(image, inside):
    blue, green, red = image[inside].astype(float).T
    hue, saturation, value = cv2.cvtColor(image, cv2.COLOR_BGR2HSV)[inside].T
    channels = {"b": blue, "g": green, "r": red, "h": hue, "s": saturation, "v": value}
    return {
        **{f"{letter}_mean": channel.mean() for letter, channel in channels.items()},
        **{f"{letter}_std": channel.std() for letter, channel in channels.items()},
        "color_var_gb": (green - blue).var(),
        "color_var_rb": (red - blue).var(),
        "color_var_rg": (red - green).var(),
    }


@pytest.mark.parametrize("seed", range(6))
def test_the_forty_features_agree_with_scikit_image_and_opencv(seed):
    rng = np.random.default_rng(seed)
    image = rng.integers(0, 256, (60, 70, 3), np.uint8)
    zigzag = rng.integers(10, 50, (5, 2)).astype(np.int32)
    mask = cv2.polylines(np.zeros((60, 70), np.uint8), [zigzag], isClosed=False, color=1, thickness=5)
    grey = cv2.cvtColor(image, cv2.COLOR_BGR2GRAY)
    expected = outline_features(mask) | grey_features(grey, mask > 0) | colour_features(image, mask > 0)

    (found,) = thesis_features(Scan(image), Components.of(Pixels.of_mask(mask)))

    assert len(expected) == 40
    assert dict(zip(THESIS_FEATURES, found, strict=True)) == pytest.approx(expected)
