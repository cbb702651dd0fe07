"""The scan with its layers, on a pyqtgraph view. Mouse and keys are bound in `navigation.py` and the tools."""

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent

from faam_review.core.box import Box
from faam_review.core.placement import Placement
from faam_review.gui.canvas.bars import BarsLayer, NumbersLayer
from faam_review.gui.canvas.label_raster import Inked, colour_table, inked_layers, label_raster
from faam_review.gui.canvas.note import draw_note, note_for
from faam_review.gui.canvas.outlines import outlines
from faam_review.gui.canvas.overlay import Overlay
from faam_review.gui.canvas.raster import Patch, Raster
from faam_review.gui.canvas.scan_picture import scan_picture
from faam_review.gui.canvas.zooming import Fit, ZoomingView
from faam_review.gui.state.layers import COMPONENTS, Display, View
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets import theme
from faam_review.gui.widgets.images import coloured, picture_of
from faam_review.project.review.page_review import Review

READABLE_SPACE = 6
"""Screen points for a staff space, from which on small handwriting can be read."""
SMALLEST_SIZE = (320, 200)
"""Screen points. The panels cannot squeeze the scan further."""


class Canvas(ZoomingView):
    def __init__(self, state: WindowState, display: Display) -> None:
        super().__init__(state)
        self.display = display
        self._placement = Placement()
        self._inked: list[Inked] = []
        self._is_tuning = False

        self.picture = Raster()
        self.stage = Raster()
        self.ink = Raster()
        self.labels = Raster()
        self.outlines = Raster()
        self.bars = BarsLayer(self, display)
        self.overlay = Overlay(state, display)
        self.numbers = NumbersLayer(self.bars, display)
        self._stack_layers()

        self.setAccessibleName("The scan")
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setViewportUpdateMode(self.ViewportUpdateMode.FullViewportUpdate)
        self.setMinimumSize(*SMALLEST_SIZE)
        self.setAcceptDrops(False)
        self._follow_theme()
        self.moved.connect(self.redraw)
        state.page_changed.connect(self._new_page)
        state.scan_changed.connect(self._draw_scan)
        state.review_changed.connect(self._new_review)
        state.selection_changed.connect(self.overlay.update)
        state.looked_at.connect(self.look_at)
        state.fetching.changed.connect(lambda: state.page or self.viewport().update())  # For the note.
        display.changed.connect(self._new_display)

    def _stack_layers(self) -> None:
        rasters = [self.picture, self.stage, self.ink, self.labels, self.outlines]
        bottom_up: list[pg.GraphicsObject] = [*rasters, self.bars, self.overlay, self.numbers]
        for height, item in enumerate(bottom_up):
            item.setZValue(height)
            self.sheet.addItem(item)

    def look_at(self, box: Box | None) -> None:
        """Frame a place and bring it into view, large enough to read."""
        self.overlay.focus = box
        self.viewport().update()
        if not box or not self.state.page:
            return
        readable = self._point_for(Fit.WIDTH)
        if review := self.state.review:
            readable = min(readable, review.analysis.space / READABLE_SPACE)
        if self.point > readable:
            self._centre_on(box, readable)
        else:
            self.bring_into_view(box)

    # Drawing

    def _follow_theme(self) -> None:
        self.setBackground(theme.shades().desk)

    def _follow_placement(self) -> None:
        before = self._placement
        self._placement = self.state.placement
        if self._placement.quarter_turns != before.quarter_turns:
            self.sheet.setRotation(-90 * self._placement.quarter_turns)
            if self.overlay.focus:
                self._centre_on(self.overlay.focus, self._point_for(Fit.WIDTH))
            else:
                self._show_top()
        elif self._placement != before:
            self._draw_scan()

    def _new_page(self) -> None:
        self.overlay.focus = None
        self.stage.clear()
        self.ink.clear()
        self.overlay.trial = None
        self._inked = []
        self._show_top()

    def show_trial(self, trial: Review | None, is_tuning: bool) -> None:
        """Draw the marks of `trial`, if there is one, in place of the page's own."""
        if (trial, is_tuning) != (self.overlay.trial, self._is_tuning):
            self.overlay.trial = trial
            self._is_tuning = is_tuning
            self._list_layers()
            self._draw_labels()

    @property
    def _drawn_review(self) -> Review | None:
        return self.overlay.trial or self.state.review

    def _list_layers(self) -> None:
        review = self._drawn_review
        self._inked = inked_layers(review, self.display) if review else []

    def _new_display(self) -> None:
        self._list_layers()
        self.redraw()

    def _new_review(self) -> None:
        self._list_layers()
        self._follow_placement()
        if self.display.view is not View.SCAN:
            self._draw_scan()
        self._draw_labels()

    def redraw(self) -> None:
        self._draw_scan()
        self._draw_labels()

    def _draw_scan(self) -> None:
        state = self.state
        view = self.in_view
        if state.scan and state.page and view.box.area:
            negative = self._placement.negative
            picture = scan_picture(state.scan, state.page.box, view, self.display, state.review, negative)
            self.picture.put(Patch(picture_of(picture), view.box))
        else:
            self.picture.clear()
        self.viewport().update()

    def _draw_labels(self) -> None:
        review = self._drawn_review
        view = self.in_view
        display = self.display
        is_filled = display.filled and not self._is_tuning  # It would hide what the tuning does to the ink.
        filled, outlined = (self._inked, []) if is_filled else ([], self._inked)
        if review and view.box.area and (filled or display.strength(COMPONENTS)):
            raster = label_raster(review, filled, view, display)
            self.labels.put(Patch(coloured(raster, colour_table(filled, display)), view.covered))
        else:
            self.labels.clear()
        self.outlines.put(*outlines(outlined, view, self.point))
        self.overlay.in_view = view.box
        self.overlay.point = self.point
        self.viewport().update()

    # Qt's events

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.PaletteChange and self._is_built:
            self._follow_theme()
        super().changeEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if note := note_for(self.state):
            with QPainter(self.viewport()) as painter:
                draw_note(painter, QRectF(self.rect()), note)
