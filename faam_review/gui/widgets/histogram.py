"""The tones of a page, with the threshold that parts ink from paper."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from faam_review.core.arrays import Array
from faam_review.gui.widgets import theme
from faam_review.gui.widgets.parts import tip

SMOOTHING = 5
"""Grey levels. Raising the contrast leaves some levels empty, and the curve would be a comb."""
FLATTENING = 0.35
"""Counts are drawn to this power, or the ink would vanish beside the paper's peak."""
GREY = (128, 128, 128, 170)
"""RGBA, which shows in both themes."""


class Histogram(pg.PlotWidget):
    def __init__(self) -> None:
        super().__init__(background=None, enableMenu=False)
        self.setFixedHeight(56)
        self.setMouseEnabled(False, False)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.hideButtons()
        self.hideAxis("left")
        self.hideAxis("bottom")
        self.setXRange(0, 255, padding=0.01)
        self.setToolTip(tip("The page's tones, from black to white. What lies left of the line is ink."))
        self.curve = self.plot(pen=None, fillLevel=0, brush=GREY)
        self.threshold = pg.InfiniteLine(pen=pg.mkPen(theme.PREDICTED, width=2))
        self.addItem(self.threshold, ignoreBounds=True)

    def show_tones(self, counts: Array | None, threshold: float | None) -> None:
        """`counts` has one entry for each of the 256 grey levels. What is None is hidden."""
        self.setVisible(counts is not None)
        if counts is not None:
            smooth = np.convolve(counts, np.ones(SMOOTHING), "same")
            self.curve.setData(smooth**FLATTENING)
        self.threshold.setVisible(threshold is not None)
        self.threshold.setValue(threshold or 0)
