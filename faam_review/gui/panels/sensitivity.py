"""The dial that says how readily ink is taken for handwriting."""

from collections.abc import Callable
from dataclasses import replace

from faam_review.core.settings import Control
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets.controls import Dial

LANE = "sensitivity"
SENSITIVITY = Control(
    "Sensitivity", "Raise it to predict more marks, and with them more false ones.", low=-1.5, high=1.5
)


class Sensitivity(Dial):
    """The open page follows while it moves, and the whole project once it settles."""

    def __init__(self, state: WindowState) -> None:
        super().__init__(SENSITIVITY, whole=False)
        self.state = state
        self.moved.connect(lambda value: self._prepare(value, state.try_sensitivity))
        self.settled.connect(lambda: self._prepare(self.number.value(), self._keep))
        state.edited.connect(self._show)

    def _prepare(self, value: float, then: Callable[[float], None]) -> None:
        """Group the page's marks for `value` in the background. Its later reviews find them ready."""
        review = self.state.review

        def work(_: object) -> None:
            if review:
                _ = replace(review, sensitivity=value).predictions

        self.state.jobs.start(LANE, work, lambda _: then(value), supersede=False)

    def _keep(self, value: float) -> None:
        if self.state.is_open:
            self.state.do(self.state.project.settings.set, "sensitivity", value, "Change the sensitivity")

    def _show(self) -> None:
        if self.state.is_open and not self.is_busy:
            self.show_value(self.state.project.settings.sensitivity)
