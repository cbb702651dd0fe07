import numpy as np
import pytest

from tests.learning.symbols.three_kinds import KINDS, wobbly


@pytest.fixture
def strokes(tmp_path):
    """A set laid out like HOMUS: ten writers, who have each written every kind twice."""
    rng = np.random.default_rng(0)
    for writer in range(10):
        folder = tmp_path / "strokes" / str(writer)
        folder.mkdir(parents=True)
        for number, kind in enumerate(2 * KINDS):
            stroke = "".join(f"{x},{y};" for x, y in wobbly(rng, kind))
            (folder / f"{number}.txt").write_text(f"{kind}\r\n{stroke}")
    return tmp_path / "strokes"
