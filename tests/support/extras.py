"""Marks for tests that need more than `packaging/test` installs. `.ci/run` installs it all."""

from importlib.util import find_spec

import pytest

from faam_review.cli.rebuild import TRAINING_MODULES
from faam_review.core.errors import ReviewError
from faam_review.learning.simulator import fonts
from faam_review.learning.symbols import transformer


def _has_fonts():
    try:
        fonts.installed(fonts.HANDS)
        fonts.installed(fonts.TYPES)
    except ReviewError:
        return False
    return True


needs_train = pytest.mark.skipif(not all(map(find_spec, TRAINING_MODULES)), reason="It needs the extra 'train'.")
needs_symbols = pytest.mark.skipif(not transformer.is_installed(), reason="It needs the extra 'symbols'.")
needs_fonts = pytest.mark.skipif(not _has_fonts(), reason="It needs the simulator's fonts.")
