"""The recipe of the shipped weights: what they learn from, for how long, and what they must never see."""

import tomllib
from dataclasses import dataclass
from pathlib import Path

from faam_review.core.errors import ReviewError, cause

FORMAT_VERSION = 1


@dataclass(frozen=True)
class Sources:
    """Paths are from the data folder, and names are the beginnings of file names."""

    strokes: str
    prints: list[str]
    marked: list[str]
    truth: str
    unlabelled: list[str]
    test: list[str]
    """Names of what is kept out of everything."""
    unfamiliar: list[str]
    """Names of prints that the separator never meets, so that the SVM sees it err on new print."""


@dataclass(frozen=True)
class SeparatorStage:
    steps: int
    seed: int
    real_marks: bool
    rate: float | None = None
    """At its peak, in place of the usual one."""


@dataclass(frozen=True)
class Sizes:
    engraved_pages: int
    starter_pages: int
    lesson_pages: int
    distortions: int
    """Of each real page, for the recognizer."""
    recognizer_steps: int
    practice_steps: int = 0
    """Of the recognizer's second stage, on as many pages again, whose strokes the first has joined."""
    scout_steps: int = 7000


@dataclass(frozen=True)
class WeightsRecipe:
    sources: Sources
    sizes: Sizes
    separator: list[SeparatorStage]
    """Each goes on from the weights of the one before."""


def read_recipe(path: Path) -> WeightsRecipe:
    try:
        stored = tomllib.loads(path.read_text("utf-8"))
        if stored["version"] > FORMAT_VERSION:
            raise ReviewError(f"{path} was made for a newer faam-review. Update the program to use it.")
        stages = [SeparatorStage(**stage) for stage in stored["separator"]]
        return WeightsRecipe(Sources(**stored["sources"]), Sizes(**stored["sizes"]), stages)
    except KeyError as error:
        raise ReviewError(f"{path} is no recipe: it lacks {error}.") from error
    except (OSError, TypeError, ValueError) as error:
        raise ReviewError(f"{path} could not be read as a recipe: {cause(error)}.") from error
