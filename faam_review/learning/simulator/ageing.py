"""What time and scanners do to a page.

Pages here are float32 BGR, 0 to 1, and are changed in place. `space` is the staff space in pixels.
The chances and ranges are no measurements. They are wide, so that a network meets worse than it will be given.
"""

import cv2
import numpy as np

from faam_review.core.arrays import Array, Image
from faam_review.learning.simulator.chance import Rng, field, log_uniform, pick

# The share of pages that get each flaw.
DUSTY = 0.5
FOXED = 0.3
WITH_AN_EDGE = 0.3
BLURRED = 0.45
SHARPENED = 0.15
ENHANCED = 0.12
CURLED = 0.06
CURVED_TONES = 0.3
FRINGED = 0.2
GREY = 0.12
COMPRESSED = 0.6
BITONAL_COMPRESSED = 0.15
BITONAL_COARSE = 0.35

COARSE_ZOOM = (0.85, 1.45)
COARSE_THRESHOLD = (140, 195)
"""A coarse scanner's resolution against the page's, and the grey below which it sees ink."""

ACROSS_PRINT = 0.15
"""The chance that an edge is kept though it runs through print, where an upright line is more often a musician's."""
PRINTED_UNDER = 0.04
"""The share of dark pixels under an edge from which it runs through print."""

# The share of blue, green and red light that each takes. A power of it is a stronger or a weaker hue.
BLACK = np.ones(3)
RUST = np.array([1, 0.7, 0.45])
VERSO_INK = np.array([1, 0.9, 0.8])

OLD_PAPER = np.array([0.6, 0.85, 1])
"""The share of blue, green and red light that it gives back."""
DUST_PATCH = 32
"""Staff spaces. Grains of dust are counted for each square of this side."""
SUBPIXEL_BITS = 4
"""OpenCV draws in fractions of a pixel, which a grain of dust needs."""


def shade(page: Array, density: Array, colour: Array) -> None:
    """Take light from the page, as a layer of pigment does: `density` (height, width) times `colour` (3,)."""
    left = [1 - density * float(taken) for taken in np.clip(colour, 0, 1)]
    page *= cv2.merge(left)


def _dust(rng: Rng, page: Array, space: float, bitonal: bool) -> None:
    height, width = page.shape[:2]
    subpixels = 1 << SUBPIXEL_BITS
    grains_a_patch = log_uniform(rng, 1, 60)
    grains = int(grains_a_patch * height * width / (DUST_PATCH * space) ** 2)
    dust = np.zeros((height, width), np.uint8)
    for _ in range(grains):
        tone = 255 if bitonal else int(rng.integers(40, 255))
        largest = 0.2 if tone > 220 else 0.1  # A larger grey grain would be a pencilled dot.
        radii = [int(log_uniform(rng, 0.02, largest) * space * subpixels) for _ in range(2)]
        x = int(rng.integers(width * subpixels))
        y = int(rng.integers(height * subpixels))
        angle = rng.uniform(0, 180)
        cv2.ellipse(dust, (x, y), radii, angle, 0, 360, tone, cv2.FILLED, cv2.LINE_AA, SUBPIXEL_BITS)
    shade(page, dust / np.float32(255), BLACK)


def _foxing(rng: Rng, page: Array, space: float) -> None:
    damp = field(rng, page.shape, cell=space * log_uniform(rng, 0.6, 6))
    damp += 0.25 * field(rng, page.shape, cell=space / 3)  # Ragged outlines.
    rarity = rng.uniform(1.2, 2.4)
    sharpness = log_uniform(rng, 0.7, 4)
    spots = np.clip((damp - rarity) * sharpness, 0, 1)
    strength = rng.uniform(0.1, 0.55)
    shade(page, spots * strength, colour=RUST ** rng.uniform(0.2, 1.3))


def _beyond_an_edge(rng: Rng, shape: tuple[int, ...], space: float) -> Array:
    """How many pixels each pixel lies to the right of a leaf's edge, which is nearly upright and a little ragged."""
    height, width = shape
    rows = np.arange(height, dtype=np.float32)[:, None]
    columns = np.arange(width, dtype=np.float32)
    place = width * rng.uniform(0.55, 0.97)
    lean = rng.normal(0, 0.02)
    ragged = field(rng, (height, 1), cell=4 * space) * log_uniform(rng, 0.01, 0.2) * space
    return np.asarray(columns - place + rows * lean + ragged)


def _right_edge(rng: Rng, shape: tuple[int, ...], space: float) -> Array:
    """The density of a crease or of the leaves beneath, and perhaps of the scanner's dark bed beyond them."""
    beyond = _beyond_an_edge(rng, shape, space)
    density = np.zeros(shape, np.float32)
    leaves = rng.integers(1, 5)
    for _ in range(leaves):
        inset = rng.uniform(0, 3) * space
        half_width = space * log_uniform(rng, 0.06, 0.5)
        ridge = np.clip(1 - np.abs(beyond + inset) / half_width, 0, 1)
        density += ridge * rng.uniform(0.1, 0.7)
    density *= 1 + 0.35 * field(rng, shape, cell=space * log_uniform(rng, 0.2, 4))
    shows_the_bed = rng.random() < 0.55
    if shows_the_bed:
        shadow_width = log_uniform(rng, 1, 2 * space)
        density += np.clip(beyond / shadow_width, 0, 1) * rng.uniform(0.3, 1)
    return density


def _edge(rng: Rng, page: Array, space: float, bitonal: bool) -> None:
    """On any side of the page: a right edge is mirrored or laid down."""
    height, width = page.shape[:2]
    is_upright = rng.random() < 0.65
    density = _right_edge(rng, (height, width) if is_upright else (width, height), space)
    if bitonal:
        black = (density > 0.4).astype(np.float32)
        density = cv2.blur(black, (2, 2))
    else:
        density = np.clip(density, 0, 0.97)
    direction = pick(rng, (-1, 1))
    density = density[:, ::direction]
    if not is_upright:
        density = density.T
    is_print = page[..., 1] < 0.6 * np.median(page[::8, ::8, 1])
    if (density * is_print).sum() > PRINTED_UNDER * density.sum() and rng.random() > ACROSS_PRINT:
        return
    tinge = rng.uniform(0.8, 1, 3)
    shade(page, np.ascontiguousarray(density), BLACK if bitonal else tinge)


def blemish(rng: Rng, page: Array, space: float, bitonal: bool) -> None:
    """Perhaps dust, foxing, creases and the edges of the leaf."""
    if rng.random() < DUSTY:
        _dust(rng, page, space, bitonal)
    if not bitonal and rng.random() < FOXED:
        _foxing(rng, page, space)
    if rng.random() < WITH_AN_EDGE:
        _edge(rng, page, space, bitonal)


def show_through(rng: Rng, page: Array, verso: Image, space: float) -> None:
    """Let `verso`, a BGR page of the same size, show mirrored and blurred through the paper."""
    white = np.float32(max(int(verso.max()), 1))
    mirrored_green = verso[:, ::-1, 1]
    ghost: Array = 1 - mirrored_green / white
    ghost = cv2.GaussianBlur(ghost, (0, 0), sigmaX=space * rng.uniform(0.06, 0.22))
    thinness = 1 + 0.25 * field(rng, ghost.shape, cell=space * log_uniform(rng, 0.2, 5))
    strength = log_uniform(rng, 0.04, 0.3)
    shade(page, ghost * thinness * strength, colour=VERSO_INK ** rng.uniform(0, 2))


def yellow(rng: Rng, page: Array, space: float) -> None:
    """Tint the paper, give it fibres and light it unevenly."""
    unevenness = rng.uniform(0, 0.05)
    light = 1 + unevenness * field(rng, page.shape, cell=25 * space)
    roughness = log_uniform(rng, 0.002, 0.022)
    light += roughness * field(rng, page.shape, cell=space * log_uniform(rng, 0.1, 0.4))
    brightness = rng.uniform(0.68, 0.97)
    age = rng.uniform(-0.05, 1.1)
    tint = brightness * OLD_PAPER**age
    page *= cv2.merge([light * float(share) for share in tint])


def _refocused(rng: Rng, page: Array) -> Array:
    roll = rng.random()
    if roll < BLURRED:
        return cv2.GaussianBlur(page, (0, 0), sigmaX=rng.uniform(0.35, 0.95))
    if roll < BLURRED + SHARPENED:
        amount = rng.uniform(0.2, 0.9)
        unsharp = cv2.GaussianBlur(page, (0, 0), sigmaX=1.2)
        return cv2.addWeighted(page, 1 + amount, unsharp, -amount, 0)
    if roll < BLURRED + SHARPENED + ENHANCED:
        return _enhanced(rng, page)
    return page


def _enhanced(rng: Rng, page: Array) -> Array:
    """As by a phone's scanner: thin lines turn black, while noteheads, beams and bold type are left grey."""
    amount = rng.uniform(0.6, 1.6)
    greyed = 1 - (1 - page) * np.float32(rng.uniform(0.65, 0.9))
    unsharp = cv2.GaussianBlur(greyed, (0, 0), sigmaX=rng.uniform(1.2, 3))
    return cv2.addWeighted(greyed, 1 + amount, unsharp, -amount, 0)


def _curled(rng: Rng, page: Array) -> Array:
    """Out of focus towards one side, where the leaf lifts from the glass."""
    blurred = cv2.GaussianBlur(page, (0, 0), sigmaX=rng.uniform(1, 2.4))
    ramp = np.linspace(-rng.uniform(0.5, 3), 1.5, page.shape[1], dtype=np.float32)[:: pick(rng, (-1, 1))]
    return np.asarray(page + (blurred - page) * np.clip(ramp, 0, 1)[:, None])


def _fringe(rng: Rng, page: Array) -> None:
    """Shift blue or red by part of a pixel, which gives black print coloured edges."""
    height, width = page.shape[:2]
    shift = np.column_stack([np.eye(2), rng.normal(0, 0.3, 2)])
    plane = pick(rng, (0, 2))
    page[..., plane] = cv2.warpAffine(page[..., plane], shift, (width, height), borderMode=cv2.BORDER_REPLICATE)


def _noisy(rng: Rng, page: Array) -> Array:
    strength = log_uniform(rng, 0.002, 0.018)
    noise = strength * rng.standard_normal(page.shape[:2], np.float32)
    return np.asarray(page + noise[..., None])


def _compressed(rng: Rng, image: Image) -> Image:
    quality = int(rng.integers(45, 96))
    _, jpeg = cv2.imencode(".jpg", image, [cv2.IMWRITE_JPEG_QUALITY, quality])
    return np.asarray(cv2.imdecode(jpeg, cv2.IMREAD_COLOR))


def _coarsely_thresholded(rng: Rng, grey: Image) -> Image:
    """As a bitonal scan of low resolution has it: jagged, and bold rather than broken, so that no mark is lost."""
    zoom = log_uniform(rng, *COARSE_ZOOM)
    soft = cv2.GaussianBlur(grey, (0, 0), rng.uniform(0.3, 0.7))
    coarse = cv2.resize(soft, None, fx=zoom, fy=zoom)
    _, two_tone = cv2.threshold(coarse, rng.uniform(*COARSE_THRESHOLD), 255, cv2.THRESH_BINARY)
    return cv2.resize(two_tone, grey.shape[::-1])


def scan(rng: Rng, page: Array, bitonal: bool) -> Image:
    """The page as uint8 BGR: blurred, sharpened, noisy and compressed, as scanners and cameras leave it."""
    if not bitonal:
        page = _refocused(rng, page)
        if rng.random() < CURLED:
            page = _curled(rng, page)
        if rng.random() < CURVED_TONES:
            page = cv2.pow(np.maximum(page, 0), log_uniform(rng, 0.7, 1.5))
        if rng.random() < FRINGED:
            _fringe(rng, page)
        page = _noisy(rng, page)
    image = cv2.convertScaleAbs(np.maximum(page, 0), alpha=255)
    if bitonal or rng.random() < GREY:
        grey = cv2.cvtColor(image, cv2.COLOR_BGR2GRAY)
        if bitonal and rng.random() < BITONAL_COARSE:
            grey = _coarsely_thresholded(rng, grey)
        image = cv2.cvtColor(grey, cv2.COLOR_GRAY2BGR)
    if rng.random() < (BITONAL_COMPRESSED if bitonal else COMPRESSED):
        image = _compressed(rng, image)
    return image
