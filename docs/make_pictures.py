"""Take the guide's pictures from the demo: python -m docs.make_pictures"""

import gc
import os
import tempfile
from pathlib import Path

from PIL import Image

from faam_review.core.box import Box
from tests.support.driver import User

PICTURES = Path(__file__).parent / "pictures"


def take(user, name, widget=None):
    for _ in range(3):  # A repaint asks for the crops that the next one shows.
        user.settle()
        (widget or user.window).grab().save(str(PICTURES / f"{name}.png"))
    Image.open(PICTURES / f"{name}.png").convert("RGB").save(PICTURES / f"{name}.webp", quality=85)
    (PICTURES / f"{name}.png").unlink()


def main():
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    gc.disable()
    with tempfile.TemporaryDirectory() as settings:
        user = User(settings)
        user.press("Try the demo")
        user.settle()
        for button in ("Next", "Next", "OK"):
            user.press(button)
        strip = user.page_view.to_check
        user.pick(strip.list, next(at for at, finding in enumerate(strip.model.entries) if finding.kind == "Missed?"))
        missed = user.page_view.to_check.current.box
        user.canvas.look(user.state.page.width / 2, (missed.y0 + missed.y1) / 2, 2.15)
        take(user, "page")
        user.key("Esc")
        user.key("T")
        user.settle()
        take(user, "tighten", user.dialog)
        user.answer("Tighten")
        user.tab("Ink")
        user.canvas.look_at(Box(*missed).grown(60))
        user.key("Esc")
        user.page_view.ink.wipe.setValue(40)
        take(user, "ink")
        user.key("Ctrl+2")
        user.settle()
        user.choose(user.window.gallery.similarity.order, "Unnamed, grouped")
        take(user, "gallery")
        user.quit()


if __name__ == "__main__":
    main()
