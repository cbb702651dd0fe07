"""Pick ink from a page, so that tests hold for any version of the shipped model."""

import numpy as np

from faam_review.core.labels import Label


def largest_prediction(review, rank=0):
    return sorted(review.open_predictions, key=lambda prediction: -prediction.pixels.area)[rank]


def loose_print(review, rank=0):
    """A printed letter or sign that touches no staff."""
    components = review.analysis.components
    order = np.argsort(-components.area)
    free = (review.labels == Label.PRINT) & ~components.cut_off & review.outside & (review.shifted < 0)
    small = (components.boxes[:, 2:] - components.boxes[:, :2]).max(axis=1) < 3 * review.analysis.space
    return components.pixels([order[(free & small)[order]][rank]])


def staff(review):
    components = review.analysis.components
    return components.pixels([int(np.argmax(components.area))])
