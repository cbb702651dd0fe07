"""Pick ink from a page, so that tests hold for any version of the shipped model."""

import numpy as np

from faam_review.core.labels import Label
from faam_review.core.pages import Status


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


def add_marks(project, page, marks, status=Status.IN_PROGRESS):
    """In one step. Returns the page as it then is."""
    with project.edit("Add marks", page.id) as edit:
        for mark in marks:
            edit.add_mark(page.id, mark)
        edit.set_status(page.id, status)
    return project.page(page.id)
