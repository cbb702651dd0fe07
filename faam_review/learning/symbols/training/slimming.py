"""Fit a transformer from photographs to line drawings, at a fraction of its cost. Needs the extra `symbols`."""

import numpy as np
import torch
from torch import Tensor, nn

from faam_review.core.arrays import Array
from faam_review.learning.symbols.backbone import Backbone

SAMPLE = 256
"""Glyphs that show which patches are blank and which neurons idle. They go through the model in one batch."""
INKED = 3.0
"""A patch counts as inked from so many pixels of ink."""
WHOLLY_SEEN = 80
"""Per cent of the glyphs that keep all their inked patches. The others lose their faintest."""
POSITION_GAIN = 2
"""One piece of stroke is much like another, so where it lies says more than in a photograph."""
RIDGE = 0.01
"""Share of the neurons' mean variance. It pulls their weights to what they were, where the sample says little."""


def _narrow(widening: nn.Linear, gathering: nn.Linear, activity: Tensor, neurons: int) -> None:
    """Keep the neurons that move the output most, and let them stand in for the others by ridge regression.

    They lie between the two layers, and `activity` is (tokens, neurons before).
    """
    effect = activity.std(dim=0) * gathering.weight.norm(dim=0)
    keep = effect.topk(neurons).indices

    wanted = activity @ gathering.weight.T
    mean_activity = activity[:, keep].mean(dim=0)
    centred = activity[:, keep] - mean_activity
    gram = centred.T @ centred
    ridge = RIDGE * gram.diag().mean() + 1e-9
    old_weight = gathering.weight[:, keep]
    weight = torch.linalg.solve(gram + ridge * torch.eye(neurons), centred.T @ wanted + ridge * old_weight.T).T

    gathering.bias += wanted.mean(dim=0) - weight @ mean_activity
    gathering.weight = nn.Parameter(weight.contiguous())
    gathering.in_features = neurons
    widening.weight = nn.Parameter(widening.weight[keep])
    widening.bias = nn.Parameter(widening.bias[keep])
    widening.out_features = neurons


def _inputs_of(layers: list[nn.Linear], backbone: Backbone, sample: Array) -> list[Tensor]:
    """What each layer is given for the glyphs `sample`, as (tokens, neurons)."""
    inputs = []

    def note(_layer: nn.Module, given: tuple[Tensor, ...]) -> None:
        inputs.append(given[0].flatten(0, 1))

    hooks = [layer.register_forward_pre_hook(note) for layer in layers]
    backbone.features(sample)
    for hook in hooks:
        hook.remove()
    return inputs


def _narrow_layers(backbone: Backbone, sample: Array) -> None:
    """Each layer's feed-forward part becomes as wide as the tokens, which is usually a quarter of what it was."""
    config = backbone.model.config
    width = config.hidden_size
    linear = [module for module in backbone.model.modules() if isinstance(module, nn.Linear)]
    widenings = [module for module in linear if module.out_features > width]
    gatherings = [module for module in linear if module.in_features > width]
    is_gated = getattr(config, "use_swiglu_ffn", False)  # Then neurons work in pairs.
    if not widenings or is_gated:
        return
    activities = _inputs_of(gatherings, backbone, sample)
    for widening, gathering, activity in zip(widenings, gatherings, activities, strict=True):
        _narrow(widening, gathering, activity, width)
    # A saved model is rebuilt from its config.
    if config.model_type == "dinov2":
        config.mlp_ratio = 1
    else:
        config.intermediate_size = width


def _patches_needed(backbone: Backbone, sample: Array) -> int:
    inked = (backbone.ink_by_patch(sample) > INKED).sum(axis=1)
    return max(int(np.percentile(inked, WHOLLY_SEEN)), 1)


def adapt(backbone: Backbone, glyphs: Array, slim: bool) -> None:
    """Before fine-tuning on `glyphs`. If `slim`, it leaves out blank patches and idle neurons from now on."""
    backbone.patches = backbone.cells**2
    with torch.no_grad():
        positions = backbone.model.embeddings.position_embeddings
        if positions is not None:
            positions *= POSITION_GAIN
        if not slim:
            return
        rows = np.random.default_rng(0).permutation(len(glyphs))[:SAMPLE]
        sample = glyphs[rows]
        if backbone.model.config.model_type != "beit":  # Its relative positions need the whole grid.
            backbone.patches = _patches_needed(backbone, sample)
        _narrow_layers(backbone, sample)
