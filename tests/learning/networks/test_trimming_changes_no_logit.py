"""The separator that runs skips the rim of each tile."""

import pytest

from faam_review.shipped import resource
from faam_review.vision.separators.scouting import CONTEXT

torch = pytest.importorskip("torch")


def test_the_middle_of_a_tile_is_as_the_whole_network_has_it():
    from faam_review.learning.networks.separator.trimming import Trimmed
    from faam_review.learning.networks.unet import WIDTHS, load

    network = load(resource("separator.onnx"), WIDTHS)
    darkness = torch.rand(1, 3, 80, 112, generator=torch.Generator().manual_seed(0))
    middle = network(darkness)[..., CONTEXT:-CONTEXT, CONTEXT:-CONTEXT]
    torch.testing.assert_close(Trimmed(network)(darkness), middle, atol=1e-3, rtol=1e-3)
