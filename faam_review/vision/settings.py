"""Settings as data, so that the window, the command line and the store need no code for a method."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Control:
    """How a setting is offered to the user."""

    label: str
    help: str
    low: float = 0
    high: float = 1
    unit: str = ""
    advanced: bool = False
    choices: tuple[str, ...] = ()


def setting(default: T, label: str, **control: Any) -> T:
    """A dataclass field with a `Control`."""
    return dataclasses.field(default=default, metadata={"control": Control(label, **control)})


def controls(method: Any) -> dict[str, Control]:
    return {f.name: f.metadata["control"] for f in dataclasses.fields(method) if "control" in f.metadata}


def restore(kind: type[T], stored: Mapping[str, Any]) -> T:
    """Rebuild settings from `dataclasses.asdict`. A setting that was not stored takes its default."""
    names = {f.name for f in dataclasses.fields(kind)}  # type: ignore[arg-type]
    return kind(**{k: tuple(v) if isinstance(v, list) else v for k, v in stored.items() if k in names})
