"""Fit a transformer from photographs to line drawings, at a fraction of its cost. Needs the extra `symbols`."""

from typing import Any

import numpy as np
import torch

from faam_review.core.arrays import Array
from faam_review.learning.symbols.transformer import Backbone

SAMPLE = 256
INKED = 3.0
"""A patch counts as inked from so many pixels of ink."""


def _narrow(widen: Any, gather: Any, active: Any, neurons: int) -> None:
    """Keep the neurons that move the output most, and let them stand in for the others by ridge regression."""
    keep = (active.std(0) * gather.weight.norm(dim=0)).topk(neurons).indices
    wanted, kept = active @ gather.weight.T, active[:, keep] - active[:, keep].mean(0)
    gram = kept.T @ kept
    ridge = 0.01 * gram.diag().mean() + 1e-9
    weight = torch.linalg.solve(gram + ridge * torch.eye(neurons), kept.T @ wanted + ridge * gather.weight[:, keep].T).T
    gather.bias += wanted.mean(0) - weight @ active[:, keep].mean(0)
    gather.weight = torch.nn.Parameter(weight.contiguous())
    widen.weight, widen.bias = torch.nn.Parameter(widen.weight[keep]), torch.nn.Parameter(widen.bias[keep])
    widen.out_features = gather.in_features = neurons


def _narrow_layers(backbone: Backbone, sample: Array) -> None:
    """Each layer's feed-forward part becomes as wide as the tokens, which is usually a quarter of what it was."""
    config = backbone.model.config
    linear = [module for module in backbone.model.modules() if isinstance(module, torch.nn.Linear)]
    widening = [module for module in linear if module.out_features > config.hidden_size]
    gathering = [module for module in linear if module.in_features > config.hidden_size]
    if not widening or getattr(config, "use_swiglu_ffn", False):
        return
    active: list[Any] = []
    hooks = [one.register_forward_pre_hook(lambda _, given: active.append(given[0].flatten(0, 1))) for one in gathering]
    backbone.features(sample)
    for hook, widen, gather, seen in zip(hooks, widening, gathering, active, strict=True):
        hook.remove()
        _narrow(widen, gather, seen, config.hidden_size)
    config.update({"mlp_ratio": 1} if config.model_type == "dinov2" else {"intermediate_size": config.hidden_size})


def adapt(backbone: Backbone, glyphs: Array, slim: bool) -> None:
    """Before fine-tuning on `glyphs`. If `slim`, it leaves out blank patches and idle neurons from now on."""
    backbone.patches = backbone.cells**2
    sample = glyphs[np.random.default_rng(0).permutation(len(glyphs))[:SAMPLE]]
    with torch.no_grad():
        if (places := backbone.model.embeddings.position_embeddings) is not None:
            places *= 2  # One piece of stroke is much like another: where it lies says more than in a photograph.
        if slim:
            if backbone.model.config.model_type != "beit":  # Its relative positions need the whole grid.
                inked = (backbone.ink_by_patch(sample) > INKED).sum(axis=1)
                backbone.patches = max(int(np.percentile(inked, 80)), 1)
            _narrow_layers(backbone, sample)
