"""A vision transformer as a describer of glyphs. Needs the extra `symbols`."""

import threading
from contextlib import ExitStack
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from faam_review.core.arrays import Array
from faam_review.core.errors import Cancelled, ReviewError
from faam_review.core.progress import Progress, silent
from faam_review.privacy import silence_hugging_face

USUAL = "facebook/dinov2-small"
FAMILIES = ("vit", "beit", "deit", "dinov2")
BATCH = 32
BLUR = 2.0
"""A patch's embedding is linear in its pixels: to it, two sharp strokes side by side have nothing in common."""
VIEWS = ((1, 0, 0), (1, 5, 4), (1, -5, -4), (1.06, -3, 2), (1.06, 4, -2), (0.93, 2, -7), (0.93, -7, 5))
"""Each a scale, and a shift in pixels."""

silence_hugging_face()


def is_installed() -> bool:
    return bool(find_spec("torch") and find_spec("transformers"))


def is_at_hand(name: str) -> bool:
    """Whether it can be loaded without a download."""
    from huggingface_hub import try_to_load_from_cache

    return Path(name).is_dir() or isinstance(try_to_load_from_cache(name, "model.safetensors"), str)


def _first_line(error: Exception) -> str:
    return str(error).partition("\n")[0] or type(error).__name__


def _not_downloaded(name: str, error: Exception) -> ReviewError:
    return ReviewError(
        f"{name} could not be downloaded. Check its name, that this computer is online and that its disk is not "
        f"full, and try again. ({_first_line(error)})"
    )


def download(name: str, progress: Progress) -> None:
    from huggingface_hub import hf_hub_download
    from tqdm import tqdm

    class Relay(tqdm):  # type: ignore[type-arg]
        def __init__(self, *_: Any, total: int | None = None, initial: int = 0, **__: Any) -> None:
            super().__init__(total=total, initial=initial, disable=True)

        def update(self, n: float | None = 1) -> None:
            self.n += n or 0
            progress(min(self.n / (self.total or 1e9), 1), f"{self.n / 1e6:,.0f} MB")

    try:
        for file in ("config.json", "model.safetensors"):
            hf_hub_download(name, file, tqdm_class=Relay)
    except Cancelled:
        raise
    except Exception as error:  # The errors of the HTTP client differ between versions, and have no common class.
        raise _not_downloaded(name, error) from error


def _viewed(glyphs: Array, scale: float, right: int, down: int) -> Array:
    side = glyphs.shape[1]
    move = np.c_[scale * np.eye(2), (1 - scale) * side / 2 + np.array([right, down])]
    return np.stack([cv2.warpAffine(one, move, (side, side)) for one in glyphs])


class Backbone:
    """Any ViT, BEiT, DeiT or DINOv2, by name or from a folder. Loading one runs no code from it."""

    def __init__(self, name: str, size: int, layers: int | None = None, patches: int | None = None) -> None:
        if not is_installed():
            raise ReviewError(
                "A transformer needs the extra 'symbols': pip install '.[symbols]'. Or use --backbone hog."
            )
        import transformers

        transformers.logging.set_verbosity_error()
        transformers.logging.disable_progress_bar()
        at_hand = True
        try:
            at_hand = is_at_hand(name)
            options = {"trust_remote_code": False, "local_files_only": at_hand}
            config = transformers.AutoConfig.from_pretrained(name, **options)
            if config.model_type not in FAMILIES:
                raise ReviewError(f"{name} is a {config.model_type}, and not one of {', '.join(FAMILIES)}.")
            if layers and layers < config.num_hidden_layers:
                config = type(config)(
                    **config.to_dict()
                    | {"num_hidden_layers": layers}
                    | dict.fromkeys(("out_features", "out_indices", "stage_names"))
                )
            self.model = transformers.AutoModel.from_pretrained(name, config=config, **options).eval()
        except ReviewError:
            raise
        except Exception as error:  # A dropped connection and damaged weights raise all sorts.
            if not at_hand:
                raise _not_downloaded(name, error) from error
            raise ReviewError(f"The transformer {name} could not be loaded: {_first_line(error)}") from error
        self.cells = max(round(size / config.patch_size), 1)
        self.size, self.width = self.cells * config.patch_size, 2 * config.hidden_size
        self.patches = patches
        """Of a fine-tuned model: how many patches it looks at, the most inked first."""
        self._busy = threading.Lock()
        imagenet = config.model_type in ("deit", "dinov2")
        self.mean, self.spread = (
            ((0.485, 0.456, 0.406), (0.229, 0.224, 0.225)) if imagenet else ((0.5,) * 3, (0.5,) * 3)
        )

    def _resized(self, glyphs: Array) -> Array:
        return np.stack([cv2.resize(one, (self.size,) * 2, interpolation=cv2.INTER_AREA) for one in glyphs]) / 255

    def ink_by_patch(self, glyphs: Array) -> Array:
        side = self.size // self.cells
        ink = self._resized(glyphs).reshape(-1, self.cells, side, self.cells, side).sum(axis=(2, 4))
        return np.asarray(ink.reshape(len(glyphs), -1))

    def _pixels(self, glyphs: Array) -> Array:
        """Resized and normalised: as a photograph of black on white, or as soft strokes on zero for fine-tuning."""
        mean, spread = (np.array(values, np.float32)[:, None, None] for values in (self.mean, self.spread))
        ink = self._resized(glyphs).astype(np.float32)[:, None]
        return np.asarray((-0.5 * ink if self.patches else 1 - ink - mean) / spread)

    def _outputs(self, glyphs: Array, **options: Any) -> tuple[Any, Array]:
        """The model's outputs, and the patches that its last tokens stand for."""
        import torch

        everywhere = self.cells**2
        kept = np.tile(np.arange(everywhere), (len(glyphs), 1))
        if self.patches:
            glyphs = np.stack([cv2.GaussianBlur(one, (0, 0), BLUR) for one in glyphs])
        if self.model.config.model_type != "dinov2":  # That one always does.
            options["interpolate_pos_encoding"] = True

        def leave_out(_module: Any, _given: Any, tokens: Any) -> Any:
            patches = tokens[:, -everywhere:][np.arange(len(kept))[:, None], kept]
            return torch.cat([tokens[:, :-everywhere], patches], 1)

        with self._busy, ExitStack() as hooks:
            if self.patches and self.patches < everywhere:
                kept = np.argsort(-self.ink_by_patch(glyphs), axis=1, kind="stable")[:, : self.patches]
                hooks.enter_context(self.model.embeddings.register_forward_hook(leave_out))
            return self.model(torch.from_numpy(self._pixels(glyphs)), **options), kept

    def features(self, glyphs: Array) -> Any:
        """The class token beside the mean of the patches, as a tensor."""
        import torch

        outputs, kept = self._outputs(glyphs)
        tokens = outputs.last_hidden_state
        return torch.cat([tokens[:, 0], tokens[:, -kept.shape[1] :].mean(1)], 1)

    def describe(self, glyphs: Array, progress: Progress = silent, quickly: bool = False) -> Array:
        """A fine-tuned model averages several views, since it matters where the patches' edges cut a stroke."""
        import torch

        views = VIEWS if self.patches and not quickly else VIEWS[:1]
        rows = [np.zeros((0, self.width), np.float32)]
        self.model.eval()
        with torch.no_grad():
            for first in range(0, len(glyphs), BATCH):
                progress(first / len(glyphs), "Describing")
                batch = glyphs[first : first + BATCH]
                rows.append(np.mean([self.features(_viewed(batch, *view)).numpy() for view in views], axis=0))
        return np.concatenate(rows)

    def attention(self, glyphs: Array) -> Array:
        """(n, cells, cells), 0 to 1: where the class token looks, rolled out through the layers (Abnar and Zuidema)."""
        import torch

        self.model.eval().set_attn_implementation("eager")
        with torch.no_grad():
            outputs, kept = self._outputs(glyphs, output_attentions=True)
        flow = same = np.eye(outputs.attentions[0].shape[-1])
        for layer in outputs.attentions:
            flow = (layer.mean(1).numpy() + same) / 2 @ flow
        seen = np.zeros((len(glyphs), self.cells**2))
        np.put_along_axis(seen, kept, flow[:, 0, -kept.shape[1] :], axis=1)
        return np.asarray((seen / seen.max(axis=1, keepdims=True)).reshape(-1, self.cells, self.cells))
