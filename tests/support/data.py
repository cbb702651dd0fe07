"""Where the real scans and the reference tools are. They are not part of this repository."""

import importlib.util
import os
from pathlib import Path

DATA = Path(os.environ.get("FAAM_REVIEW_TEST_DATA") or Path(__file__).parents[3] / "shared" / "data")
SCORES = DATA / "scores"
TRUTH = SCORES / "truth.json"


def tool(name):
    """A reference script as a module, for a test that checks our own code against it."""
    spec = importlib.util.spec_from_file_location(name, DATA.parent / "tools" / f"{name}.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


RELEASED = Path(__file__).parents[1] / "released"
"""Projects as each release stored them. Open only a copy, since opening upgrades them."""
