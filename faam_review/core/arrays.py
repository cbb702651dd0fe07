"""Names for the kinds of array that the pipeline passes around."""

from typing import Any, TypeAlias

from numpy.typing import NDArray

Image: TypeAlias = NDArray[Any]
"""uint8, (height, width) grey or (height, width, 3) in OpenCV's BGR order."""

Mask: TypeAlias = NDArray[Any]
"""bool, (height, width)."""

Array: TypeAlias = NDArray[Any]
