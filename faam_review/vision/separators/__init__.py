"""Separators, which say of each pixel how likely it is handwriting. To add one, write its file and list it here.

`base` says what one is, and `mending` cleans their masks. `lab` serves `colour`; `alignment` and `block_matching` serve
`compare`. It may import `page`, `onnx` and `core`.
"""

from faam_review.vision.separators.base import Separator, Uncut
from faam_review.vision.separators.colour import Colour
from faam_review.vision.separators.compare import Combined, Compare
from faam_review.vision.separators.network import Network
from faam_review.vision.separators.pixels import ByPixels

SEPARATORS: dict[str, type[Separator]] = {
    method.name: method for method in (Network, Colour, Compare, Combined, ByPixels, Uncut)
}
