"""The table of separators. To add one, write its file and list it here."""

from faam_review.vision.separators.base import Separator, Uncut
from faam_review.vision.separators.network import Network

SEPARATORS: dict[str, type[Separator]] = {method.name: method for method in (Network, Uncut)}
