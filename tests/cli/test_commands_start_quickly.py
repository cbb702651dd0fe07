"""Every command pays for what the program imports before it begins."""

import subprocess
import sys

SLOW_TO_IMPORT = {"PySide6", "torch", "sklearn", "skimage.morphology", "scipy.interpolate", "scipy.optimize"}


def test_slow_libraries_wait_until_they_are_needed():
    program = "import sys, faam_review.cli.main; print(*sys.modules)"
    imported = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert not SLOW_TO_IMPORT & set(imported)
