"""Pick ink from a page, so that tests hold for any version of the shipped model."""

import numpy as np

from faam_review.core.labels import Label


def largest_prediction(review, rank=0):
    return sorted(review.open_predictions, key=lambda prediction: -prediction.pixels.area)[rank]


def loose_print(review, rank=0):
    """A printed letter or sign that touches no staff. The largest has rank 0."""
    components = review.analysis.components
    printed = (review.labels == Label.PRINT) & ~components.cut_off
    undisputed = review.outside & (review.shifted < 0)
    small = components.sides(angle=0).max(axis=1) < 3 * review.analysis.space
    by_area = np.argsort(-components.area)
    candidates = by_area[(printed & undisputed & small)[by_area]]
    return components.pixels([candidates[rank]])


def staff(review):
    """The largest component: staff lines with all the print that touches them."""
    components = review.analysis.components
    return components.pixels([int(np.argmax(components.area))])
