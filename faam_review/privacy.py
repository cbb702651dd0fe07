"""Turn off the libraries' telemetry. They read these variables once, so each is set before its library is imported."""

import os


def silence_onnx_runtime() -> None:
    """Otherwise its import stores an identifier in the user's home and starts an uploader (see its Privacy.md)."""
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"


def silence_hugging_face() -> None:
    """A download then asks for the model's files, and does nothing else."""
    os.environ["HF_HUB_DISABLE_TELEMETRY"] = "1"
    # The Xet client has telemetry and log files of its own. Plain HTTPS gives the same files.
    os.environ["HF_HUB_DISABLE_XET"] = "1"
    # Otherwise transformers asks a web service to convert any model that it finds in the older format.
    os.environ["DISABLE_SAFETENSORS_CONVERSION"] = "1"
