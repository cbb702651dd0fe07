"""Ask the recognizer about one mask."""

import numpy as np

from faam_review.vision.marks.recognizer import SHIPPED
from faam_review.vision.marks.sketch import Sketch


def judge_as_one(pixels, space, angle, recognizer=SHIPPED):
    """What the recognizer makes of a mask that someone else has grouped, on a page whose staves lie at `angle`."""
    sketch = Sketch.of(pixels, np.zeros(len(pixels.starts), int), space, angle)
    return recognizer.judge(sketch, [frozenset(range(len(sketch)))])[0]
