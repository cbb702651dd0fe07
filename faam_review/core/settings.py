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
    earlier: Any = None
    """What the method did before it had this setting, if that is not the default."""


def setting(default: T, label: str, **control: Any) -> T:
    """A dataclass field with a `Control`."""
    return dataclasses.field(default=default, metadata={"control": Control(label, **control)})


def controls(method: Any) -> dict[str, Control]:
    """The settings that a method, or its class, offers to the user, by name."""
    return {f.name: f.metadata["control"] for f in dataclasses.fields(method) if "control" in f.metadata}


def stored(method: Any) -> dict[str, Any]:
    """A method's settings by name. A field that is not compared holds what the project hands it, and is left out."""
    return {f.name: getattr(method, f.name) for f in dataclasses.fields(method) if f.compare}


def restore(kind: type[T], values: Mapping[str, Any]) -> T:
    """The reverse of `stored`. A missing setting takes its default, and numbers keep to their range.

    Settings that were stored before the method gained one keep their meaning: that one takes its `earlier` value.
    """
    offered = controls(kind)
    known = {}
    were_stored = any(name in values for name in offered)
    for name, default in stored(kind()).items():
        value = values.get(name, default)
        if control := offered.get(name):
            if were_stored and name not in values and control.earlier is not None:
                value = control.earlier
            if _is_number(default):
                value = min(max(float(value), control.low), control.high)
            if control.choices and value not in control.choices:
                raise ValueError(f"'{value}' is no choice for {name}")
        known[name] = type(default)(value)
    return kind(**known)


def _is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)
