"""COCO, in the dialects of FAAM, CVAT, VIA, Label Studio, Roboflow and pycocotools.

An entry keeps all that it came with in its `raw`, so that it can go out as it came in.
"""

from faam_review.formats.annotations.coco.reading import read_coco
from faam_review.formats.annotations.coco.writing import coco_document

__all__ = ["coco_document", "read_coco"]
