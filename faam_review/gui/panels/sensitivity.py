"""The dial that says how readily ink is taken for handwriting."""

from faam_review.core.settings import Control
from faam_review.gui.state.window_state import WindowState
from faam_review.gui.widgets.controls import Dial

SENSITIVITY = Control(
    "Sensitivity", "Raise it to predict more marks, and with them more false ones.", low=-1.5, high=1.5
)


class Sensitivity(Dial):
    """The open page follows while it moves, and the whole project once it settles."""

    def __init__(self, state: WindowState) -> None:
        super().__init__(SENSITIVITY, whole=False)
        self.state = state
        self.moved.connect(state.try_sensitivity)
        self.settled.connect(self._keep)
        state.edited.connect(self._show)

    def _keep(self) -> None:
        if self.state.is_open:
            settings = self.state.project.settings
            self.state.do(settings.set, "sensitivity", self.number.value(), "Change the sensitivity")

    def _show(self) -> None:
        if self.state.is_open and not self.is_busy:
            self.show_value(self.state.project.settings.sensitivity)
