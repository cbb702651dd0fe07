"""Take the guide's pictures from the demo: python -m docs.make_pictures"""

import gc
import os
import tempfile
from pathlib import Path

from PIL import Image

from faam_review.gui.canvas.loupe import is_small
from tests.support.driver import User, middle

PICTURES = Path(__file__).parent / "pictures"
UNMARKED_PAGE = "simulated-4"
"""The demo has rough boxes on the others."""
ACCEPTED = 8


def take(user, name, widget=None):
    for _ in range(3):  # A repaint asks for the crops that the next one shows.
        user.settle()
        (widget or user.window).grab().save(str(PICTURES / f"{name}.png"))
    Image.open(PICTURES / f"{name}.png").convert("RGB").save(PICTURES / f"{name}.webp", quality=85)
    (PICTURES / f"{name}.png").unlink()


def select_topmost_prediction(user):
    user.state.hold([min(user.state.review.proposed, key=lambda mark: mark.box.y0)])


def accept_some(user):
    """So that the picture has marks of the user's own, predictions, and a small one under the loupe."""
    for _ in range(ACCEPTED):
        select_topmost_prediction(user)
        user.key("Return")
        user.settle()
    user.key("Esc")
    in_view = [mark for mark in user.state.review.proposed if mark.box.within(user.canvas.in_view.box) == mark.box]
    small = [mark for mark in in_view if is_small(mark.box, user.canvas)]
    user.linger(*middle(max(small, key=lambda mark: mark.pixels.area).pixels))


def main():
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    gc.disable()
    with tempfile.TemporaryDirectory() as settings:
        user = User(settings)
        user.press("Try the demo")
        user.settle()
        for button in ("Next", "Next", "OK"):
            user.press(button, user.window.banner)
        page = user.state.page.id
        user.go_to(UNMARKED_PAGE)
        accept_some(user)
        take(user, "page")
        user.key("Esc")
        user.page_view.pointer.rest()

        user.tab("Ink")
        user.slide("Amount of ink", -45)
        user.slide("Strictness", 200)
        take(user, "ink")
        user.press("Go back")
        user.settle()

        user.state.show(page)
        user.settle()
        user.key("T")
        user.settle()
        take(user, "tighten", user.dialog)
        user.answer("Tighten")
        user.key("Ctrl+2")
        user.settle()
        user.choose(user.window.gallery.similarity.order, "Unnamed, grouped")
        take(user, "gallery")
        user.quit()


if __name__ == "__main__":
    main()
