"""The figures on how far colleagues agree, with the examples behind them. Unlike the rest, they need no ink."""

from collections import defaultdict
from typing import Any, NamedTuple

from faam_review.core.box import Box
from faam_review.formats.report.colleagues_section import people_link
from faam_review.project.merging.agreement import agreements
from faam_review.project.store.project import Project


class Example(NamedTuple):
    page: int
    place: Box
    caption: str
    boxes: tuple[Box, ...] = ()
    """What the model predicted there."""


def measure_agreement(project: Project) -> tuple[list[dict[str, Any]], dict[str, list[Example]]]:
    """The figures for each two people, and by the report's links the marks on which they differ."""
    found = agreements(project)
    examples = defaultdict(list)
    for agreement in found:
        for page_id, box, words, kinds in agreement.disagreements:
            for what in filter(None, (page_id, kinds)):
                examples[people_link(agreement.names, what)].append(Example(page_id, box, words))
    return [agreement.figures for agreement in found], dict(examples)
