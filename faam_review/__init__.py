"""Find, review and curate musicians' handwriting on printed scores.

The names in `__all__` are the Python API, and stay compatible. Every other module is internal.
Imports point down this list of packages: `cli`, `gui`, `project`, `formats`, `learning`, `vision`, `core`.
"""

from faam_review.api import FoundMark, evaluate, export, find_marks, init, merge, share, train
from faam_review.core.errors import ReviewError
from faam_review.privacy import silence_onnx_runtime
from faam_review.shipped import VERSION as __version__

silence_onnx_runtime()  # Here, since every route passes here first: a Dask worker's too.

__all__ = [
    "FoundMark",
    "ReviewError",
    "__version__",
    "evaluate",
    "export",
    "find_marks",
    "init",
    "merge",
    "share",
    "train",
]
