"""A vision transformer as a describer of glyphs. To make one needs the extra `symbols`."""

import threading
from contextlib import ExitStack
from typing import Any, NamedTuple

import cv2
import numpy as np

from faam_review.core.arrays import Array
from faam_review.core.errors import ReviewError
from faam_review.core.progress import Progress, silent
from faam_review.learning.symbols.transformer import is_at_hand, is_installed, not_downloaded, not_loaded
from faam_review.learning.symbols.views import VIEWS, mean_descriptors


class Tones(NamedTuple):
    """How a model expects red, green and blue to be normalised."""

    mean: tuple[float, float, float]
    spread: tuple[float, float, float]


CENTRED = Tones(mean=(0.5, 0.5, 0.5), spread=(0.5, 0.5, 0.5))
IMAGENET = Tones(mean=(0.485, 0.456, 0.406), spread=(0.229, 0.224, 0.225))
TONES = {"vit": CENTRED, "beit": CENTRED, "deit": IMAGENET, "dinov2": IMAGENET}
ARCHITECTURES = tuple(TONES)

BLUR = 2.0
"""Pixels. A patch's embedding is linear: to it, two sharp strokes side by side have nothing in common."""
TUNED_INK = -0.5
"""The tone of a stroke for a fine-tuned model, where paper is 0: dark, as it is in a photograph."""


def _first_layers(config: Any, layers: int) -> Any:
    values = config.to_dict()
    values["num_hidden_layers"] = layers
    # These name the layers that are gone. Without them, the library works them out anew.
    values.update(out_features=None, out_indices=None, stage_names=None)
    return type(config)(**values)


def _pretrained(name: str, layers: int | None, at_hand: bool) -> Any:
    import transformers

    options = {"trust_remote_code": False, "local_files_only": at_hand}
    config = transformers.AutoConfig.from_pretrained(name, **options)
    if config.model_type not in ARCHITECTURES:
        raise ReviewError(f"{name} is a {config.model_type}, and not one of {', '.join(ARCHITECTURES)}.")
    if layers and layers < config.num_hidden_layers:
        config = _first_layers(config, layers)
    return transformers.AutoModel.from_pretrained(name, config=config, **options).eval()


def _load(name: str, layers: int | None) -> Any:
    """The model, or an error that tells the user what to do."""
    if not is_installed():
        raise ReviewError("A transformer needs the extra 'symbols': pip install '.[symbols]'. Or use --backbone hog.")
    import transformers

    transformers.logging.set_verbosity_error()
    transformers.logging.disable_progress_bar()
    at_hand = True  # Even the look can fail, on a malformed name, and that is no failed download.
    try:
        at_hand = is_at_hand(name)
        return _pretrained(name, layers, at_hand)
    except ReviewError:
        raise
    except Exception as error:  # A dropped connection and damaged weights raise all sorts.
        if at_hand:
            raise not_loaded(name, error) from error
        raise not_downloaded(name, error) from error


class Backbone:
    """Any ViT, BEiT, DeiT or DINOv2, by name or from a folder. Loading one runs no code from it.

    It sees glyphs at about `size` pixels, through its first `layers` or all of them.
    """

    def __init__(self, name: str, size: int, layers: int | None = None, patches: int | None = None) -> None:
        self.model = _load(name, layers)
        config = self.model.config
        self.cells = max(round(size / config.patch_size), 1)
        """Patches a side."""
        self.size = self.cells * config.patch_size
        self.width = 2 * config.hidden_size
        """The length of a descriptor."""
        self.patches = patches
        """Of a fine-tuned model: how many patches it looks at, the most inked first. Otherwise None."""
        self._busy = threading.Lock()

    def ink_by_patch(self, glyphs: Array) -> Array:
        """(glyphs, cells * cells), in pixels."""
        side = self.size // self.cells
        by_patch = self._resized(glyphs).reshape(-1, self.cells, side, self.cells, side)
        return np.asarray(by_patch.sum(axis=(2, 4)).reshape(len(glyphs), -1))

    def features(self, glyphs: Array) -> Any:
        """A tensor (glyphs, `width`): the class token beside the mean of the patches."""
        import torch

        outputs, kept = self._outputs(glyphs)
        tokens = outputs.last_hidden_state
        class_token = tokens[:, 0]
        patch_tokens = tokens[:, -kept.shape[1] :]
        return torch.cat([class_token, patch_tokens.mean(dim=1)], dim=1)

    def describe(self, glyphs: Array, progress: Progress = silent, quickly: bool = False) -> Array:
        """float32 (glyphs, `width`). A fine-tuned model averages several views, unless it is to answer `quickly`."""
        import torch

        views = VIEWS if self.patches and not quickly else VIEWS[:1]
        self.model.eval()
        with torch.no_grad():
            return mean_descriptors(lambda some: self.features(some).numpy(), self.width, glyphs, views, progress)

    def attention(self, glyphs: Array) -> Array:
        """(n, cells, cells), 0 to 1: where the class token looks, rolled out through the layers (Abnar and Zuidema)."""
        import torch

        self.model.eval()
        self.model.set_attn_implementation("eager")  # The faster ways keep no weights.
        with torch.no_grad():
            outputs, kept = self._outputs(glyphs, output_attentions=True)
        residual = np.eye(outputs.attentions[0].shape[-1])
        flow = residual
        for layer in outputs.attentions:
            over_heads = layer.mean(dim=1).numpy()
            flow = (over_heads + residual) / 2 @ flow
        class_to_patches = flow[:, 0, -kept.shape[1] :]
        seen = np.zeros((len(glyphs), self.cells**2))
        np.put_along_axis(seen, kept, class_to_patches, axis=1)
        seen /= seen.max(axis=1, keepdims=True)
        return seen.reshape(-1, self.cells, self.cells)

    def _resized(self, glyphs: Array) -> Array:
        """(glyphs, size, size), with ink as 1."""
        size = (self.size, self.size)
        return np.stack([cv2.resize(glyph, size, interpolation=cv2.INTER_AREA) for glyph in glyphs]) / 255

    def _pixels(self, glyphs: Array) -> Array:
        """(glyphs, 3, size, size): as a photograph of black on white, or as strokes on zero for a fine-tuned model."""
        tones = TONES[self.model.config.model_type]
        mean = np.array(tones.mean, np.float32)[:, None, None]
        spread = np.array(tones.spread, np.float32)[:, None, None]
        ink = self._resized(glyphs).astype(np.float32)[:, None]
        centred = TUNED_INK * ink if self.patches else 1 - ink - mean
        return np.asarray(centred / spread)

    def _kept_patches(self, glyphs: Array) -> Array:
        """(glyphs, patches): the indices of those that the model looks at."""
        everywhere = self.cells**2
        if not self.patches or self.patches >= everywhere:
            return np.tile(np.arange(everywhere), (len(glyphs), 1))
        most_inked_first = np.argsort(-self.ink_by_patch(glyphs), axis=1, kind="stable")
        return most_inked_first[:, : self.patches]

    def _outputs(self, glyphs: Array, **options: Any) -> tuple[Any, Array]:
        """The model's outputs, and the patches that its last tokens stand for."""
        import torch

        if self.patches:
            glyphs = np.stack([cv2.GaussianBlur(glyph, (0, 0), BLUR) for glyph in glyphs])
        if self.model.config.model_type != "dinov2":  # That one always does.
            options["interpolate_pos_encoding"] = True
        everywhere = self.cells**2
        kept = self._kept_patches(glyphs)

        def leave_out_patches(_module: Any, _given: Any, tokens: Any) -> Any:
            special = tokens[:, :-everywhere]
            patches = tokens[:, -everywhere:]
            each_glyph = np.arange(len(kept))[:, None]
            return torch.cat([special, patches[each_glyph, kept]], dim=1)

        # The hook belongs to these glyphs, so no other thread may run the model meanwhile.
        with self._busy, ExitStack() as hooks:
            if kept.shape[1] < everywhere:
                hooks.enter_context(self.model.embeddings.register_forward_hook(leave_out_patches))
            return self.model(torch.from_numpy(self._pixels(glyphs)), **options), kept
