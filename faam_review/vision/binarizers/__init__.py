"""The table of binarizers. To add one, write its file and list it here."""

from faam_review.vision.binarizers.base import Binarizer
from faam_review.vision.binarizers.clahe import Clahe, ThesisClahe

BINARIZERS: dict[str, type[Binarizer]] = {method.name: method for method in (Clahe, ThesisClahe)}
