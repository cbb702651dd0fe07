"""The version, and where the shipped weights, demo and icon are."""

from pathlib import Path

VERSION = "0.3.0"


def resource(name: str) -> Path:
    """The wheel has `resources` inside the package; a checkout has it beside."""
    package = Path(__file__).parent
    if (package / "resources").is_dir():
        return package / "resources" / name
    return package.parent / "resources" / name
