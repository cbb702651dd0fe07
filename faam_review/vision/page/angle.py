"""Which way the lines of a page run."""

from dataclasses import dataclass

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image

TILE = 512
"""Pixels of an overview that go into one Fourier transform."""
TILES_A_SIDE = 3
"""So that the corners, the edges and the middle of the page all have a say."""
STEPS_A_DEGREE = 4
"""How finely the angle is found."""
WIDEST_STROKE = 7
"""Pixels of an overview. Broader darkness, such as a bed or a shadow, has no say in the angle."""
LOWEST_FREQUENCY = 0.15
"""As a share of the highest. Lower ones are too close to the spectrum's middle to have a sharp direction."""


@dataclass(frozen=True)
class Direction:
    """Which way lines run, and how clearly."""

    angle: float
    """Degrees clockwise, from -90 to 90."""
    strength: float
    """Against that of the median direction."""


def _spectrum(grey: Image) -> Array:
    """The power of the strokes' frequencies, summed over tiles from all over the page, with 0 in the middle."""
    strokes = cv2.morphologyEx(grey, cv2.MORPH_BLACKHAT, np.ones((WIDEST_STROKE, WIDEST_STROKE), np.uint8))
    height, width = (min(length, TILE) for length in grey.shape)
    fade = np.outer(np.hanning(height), np.hanning(width)).astype(np.float32)
    power = np.zeros((TILE, TILE), np.float32)
    for top in np.unique(np.linspace(0, grey.shape[0] - height, TILES_A_SIDE).astype(int)):
        for left in np.unique(np.linspace(0, grey.shape[1] - width, TILES_A_SIDE).astype(int)):
            tile = np.zeros((TILE, TILE), np.float32)
            tile[:height, :width] = strokes[top : top + height, left : left + width] * fade
            waves = cv2.dft(tile, flags=cv2.DFT_COMPLEX_OUTPUT)
            power += np.square(waves[..., 0]) + np.square(waves[..., 1])
    return np.fft.fftshift(power)


def line_direction(grey: Image) -> Direction:
    """The direction in which most lines of an overview run. Parallel lines make a ray in its spectrum."""
    steps = 180 * STEPS_A_DEGREE
    radius = TILE // 2
    middle = (radius, radius)
    flags = cv2.INTER_LINEAR | cv2.WARP_FILL_OUTLIERS
    polar = cv2.warpPolar(_spectrum(grey), (radius, 2 * steps), middle, radius, flags)
    frequencies = np.arange(radius) / radius
    strengths = polar[:steps] @ np.where(frequencies > LOWEST_FREQUENCY, frequencies, 0)
    strengths = strengths / (np.median(strengths) + 1)
    strongest = int(strengths.argmax())
    return Direction(strongest / STEPS_A_DEGREE - 90, float(strengths[strongest]))  # A ray is square to its lines.
