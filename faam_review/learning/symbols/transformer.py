"""A vision transformer as a describer of glyphs. Needs the extra `symbols`."""

from importlib.util import find_spec
from pathlib import Path
from typing import Any

import cv2
import numpy as np

from faam_review.errors import ReviewError
from faam_review.progress import Progress, silent
from faam_review.vision.arrays import Array

USUAL = "facebook/dinov2-small"
FAMILIES = ("vit", "beit", "deit", "dinov2")
BATCH = 32


def is_installed() -> bool:
    return bool(find_spec("torch") and find_spec("transformers"))


def is_at_hand(name: str) -> bool:
    """Whether it can be loaded without a download."""
    from huggingface_hub import try_to_load_from_cache

    return Path(name).is_dir() or isinstance(try_to_load_from_cache(name, "model.safetensors"), str)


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
    except (OSError, ValueError, RuntimeError) as error:
        raise ReviewError(
            f"{name} could not be downloaded. Is this computer online? ({type(error).__name__})"
        ) from error


class Backbone:
    """Any ViT, BEiT, DeiT or DINOv2, by name or from a folder. Loading one runs no code from it."""

    def __init__(self, name: str, size: int, layers: int | None = None) -> None:
        if not is_installed():
            raise ReviewError(
                "A transformer needs the extra 'symbols': pip install '.[symbols]'. Or use --backbone hog."
            )
        import transformers

        transformers.logging.set_verbosity_error()
        transformers.logging.disable_progress_bar()
        try:
            options = {"trust_remote_code": False, "local_files_only": is_at_hand(name)}
            config = transformers.AutoConfig.from_pretrained(name, **options)
            if config.model_type not in FAMILIES:
                raise ValueError(f"it is a {config.model_type}, and not one of {', '.join(FAMILIES)}")
            if layers and layers < config.num_hidden_layers:
                config = type(config)(
                    **config.to_dict()
                    | {"num_hidden_layers": layers}
                    | dict.fromkeys(("out_features", "out_indices", "stage_names"))
                )
            self.model = transformers.AutoModel.from_pretrained(name, config=config, **options).eval()
        except (OSError, ValueError, RuntimeError) as error:
            raise ReviewError(f"The transformer {name} could not be loaded: {str(error).splitlines()[0]}") from error
        self.cells = max(round(size / config.patch_size), 1)
        self.size, self.width = self.cells * config.patch_size, 2 * config.hidden_size
        imagenet = config.model_type in ("deit", "dinov2")
        self.mean, self.spread = (
            ((0.485, 0.456, 0.406), (0.229, 0.224, 0.225)) if imagenet else ((0.5,) * 3, (0.5,) * 3)
        )

    def outputs(self, glyphs: Array, **options: Any) -> Any:
        """For glyphs as black on white, resized and normalised."""
        import torch

        grey = 1 - np.stack([cv2.resize(one, (self.size,) * 2, interpolation=cv2.INTER_AREA) for one in glyphs]) / 255
        pixels = (grey[:, None] - np.array(self.mean)[:, None, None]) / np.array(self.spread)[:, None, None]
        if self.model.config.model_type != "dinov2":  # That one always does.
            options["interpolate_pos_encoding"] = True
        return self.model(torch.from_numpy(pixels).float(), **options)

    def features(self, glyphs: Array) -> Any:
        """The class token beside the mean of the patches, as a tensor."""
        import torch

        tokens = self.outputs(glyphs).last_hidden_state
        return torch.cat([tokens[:, 0], tokens[:, -(self.cells**2) :].mean(1)], 1)

    def describe(self, glyphs: Array, progress: Progress = silent) -> Array:
        import torch

        rows = [np.zeros((0, self.width), np.float32)]
        self.model.eval()
        with torch.no_grad():
            for first in range(0, len(glyphs), BATCH):
                progress(first / len(glyphs), "Describing")
                rows.append(self.features(glyphs[first : first + BATCH]).numpy())
        return np.concatenate(rows)

    def attention(self, glyphs: Array) -> Array:
        """(n, cells, cells), 0 to 1: where the class token looks, rolled out through the layers (Abnar and Zuidema)."""
        import torch

        self.model.eval().set_attn_implementation("eager")
        with torch.no_grad():
            layers = [layer.mean(1).numpy() for layer in self.outputs(glyphs, output_attentions=True).attentions]
        flow = np.eye(layers[0].shape[-1])
        for layer in layers:
            flow = (layer + np.eye(layer.shape[-1])) / 2 @ flow
        seen = flow[:, 0, -(self.cells**2) :]
        return np.asarray((seen / seen.max(axis=1, keepdims=True)).reshape(-1, self.cells, self.cells))
