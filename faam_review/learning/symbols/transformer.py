"""Whether a vision transformer can be had on this computer, and its download."""

from importlib.util import find_spec
from pathlib import Path
from typing import Any

from faam_review.core.errors import Cancelled, ReviewError
from faam_review.core.progress import Progress
from faam_review.privacy import silence_hugging_face

USUAL = "facebook/dinov2-small"
CONFIG_FILE = "config.json"
WEIGHTS_FILE = "model.safetensors"
UNKNOWN_SIZE = 1e9
"""Bytes that the progress bar stands for, if the server does not say."""

silence_hugging_face()


def is_installed() -> bool:
    """Whether the extra `symbols` is. It does not import PyTorch, which takes seconds."""
    return bool(find_spec("torch") and find_spec("transformers"))


def is_at_hand(name: str) -> bool:
    """Whether it can be loaded without a download."""
    from huggingface_hub import try_to_load_from_cache

    return Path(name).is_dir() or isinstance(try_to_load_from_cache(name, WEIGHTS_FILE), str)


def _first_line(error: Exception) -> str:
    return str(error).partition("\n")[0] or type(error).__name__


def not_downloaded(name: str, error: Exception) -> ReviewError:
    return ReviewError(
        f"{name} could not be downloaded. Check its name, that this computer is online and that its disk is not "
        f"full, and try again. ({_first_line(error)})"
    )


def not_loaded(name: str, error: Exception) -> ReviewError:
    return ReviewError(f"The transformer {name} could not be loaded: {_first_line(error)}")


def download(name: str, progress: Progress) -> None:
    """Fetch a transformer from Hugging Face into that library's cache."""
    from huggingface_hub import hf_hub_download
    from tqdm import tqdm

    class Relay(tqdm):  # type: ignore[type-arg]
        """The library reports only to a progress bar."""

        def __init__(self, *_: Any, total: int | None = None, initial: int = 0, **__: Any) -> None:
            super().__init__(total=total, initial=initial, disable=True)

        def update(self, n: float | None = 1) -> None:
            self.n += n or 0
            share = self.n / (self.total or UNKNOWN_SIZE)
            progress(min(share, 1), f"{self.n / 1e6:,.0f} MB")

    try:
        for file in (CONFIG_FILE, WEIGHTS_FILE):
            hf_hub_download(name, file, tqdm_class=Relay)
    except Cancelled:
        raise
    except Exception as error:  # The errors of the HTTP client differ between versions, and have no common class.
        raise not_downloaded(name, error) from error
