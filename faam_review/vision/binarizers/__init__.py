"""Binarizers, which tell ink from paper. To add one, write its file and list it here.

`base` says what one is, `contrast` serves `clahe`, and `tuning` chooses among them by the user's `examples`.
It may import `separators`, `page`, `onnx` and `core`.
"""

from faam_review.vision.binarizers.base import Binarizer
from faam_review.vision.binarizers.blist import Blist
from faam_review.vision.binarizers.clahe import Clahe, ThesisClahe
from faam_review.vision.binarizers.cnn import Cnn
from faam_review.vision.binarizers.gatos import Gatos
from faam_review.vision.binarizers.otsu import Otsu
from faam_review.vision.binarizers.sauvola import Sauvola, Wolf

BINARIZERS: dict[str, type[Binarizer]] = {
    method.name: method for method in (Clahe, Cnn, Otsu, Sauvola, Wolf, Gatos, Blist, ThesisClahe)
}
