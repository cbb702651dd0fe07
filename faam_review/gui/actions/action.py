"""How an action and a menu are declared."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import KW_ONLY, dataclass
from enum import Enum, auto
from typing import ClassVar

from PySide6.QtGui import QKeySequence


class ToolbarGroup(Enum):
    """From left to right. Within a group, the buttons keep the order of the menus."""

    VIEWS = auto()
    TOOLS = auto()
    BARS = auto()
    """Only there while the bars are shown."""
    HISTORY = auto()
    MODEL = auto()
    PAGES = auto()
    FINISH = auto()
    """The one button that stands out. It also shows its `detail`."""
    PANELS = auto()


@dataclass(frozen=True)
class Action:
    title: str
    _: KW_ONLY
    run: Callable[[], object]
    enabled: Callable[[], bool] = lambda: True
    key: str = ""
    """The shortcut that is shown, as Qt spells it: "Ctrl+Shift+Z"."""
    other_keys: tuple[str, ...] = ()
    repeats: bool = True
    """Whether holding the key runs it again. Not for a decision that moves on to the next one."""
    icon: str = ""
    """A name from Material Design Icons."""
    help: str = ""
    checked: Callable[[], bool] | None = None
    """Makes it a switch."""
    detail: Callable[[], str | None] = lambda: None
    """What it would act on just now. The menu shows this after the title."""
    retitled: Callable[[], str | None] = lambda: None
    """Another title, for while it does something else."""
    toolbar: ToolbarGroup | None = None

    @property
    def shown_key(self) -> str:
        """The shortcut as this system's keyboards spell it."""
        spelt = QKeySequence(self.key).toString(QKeySequence.SequenceFormat.NativeText)
        return spelt.replace("Return", "Enter")


class Separator:
    """A line across a menu."""


class Menu(ABC):
    """Declares its actions in `entries`. Its other methods are what they do."""

    title: ClassVar[str]

    @abstractmethod
    def entries(self) -> list[Entry]: ...

    def actions(self) -> Iterator[Action]:
        """From top to bottom, with those of its submenus."""
        for entry in self.entries():
            if isinstance(entry, Menu):
                yield from entry.actions()
            elif isinstance(entry, Action):
                yield entry


Entry = Action | Separator | Menu
