"""The section on how far colleagues agree."""

from collections.abc import Iterator, Sequence

from faam_review.core.text import counted
from faam_review.formats.report.figures import Figures
from faam_review.formats.report.parts import Paragraph, ReportPart, Table

COLLEAGUES = "Colleagues"
"""The section's title."""
FEW_MARKS = 50
"""With fewer, the figures come with a warning."""
FEW_KINDS = 10
"""Marks that both have named. With fewer, nothing is said of chance."""
HOW = (
    "These are the pages that two people did apart, as each had left them before their work was merged. "
    "Two marks count as the same when their boxes overlap by at least half."
)


def people_link(people: Sequence[str], what: object) -> str:
    """`what` is a page's id, or two kinds."""
    return f"between {list(people)}: {what}"


def _on_marks(pair: Figures) -> Iterator[ReportPart]:
    first, second = pair["people"]
    pages = counted(len(pair["pages"]), "page")
    if pair["on_marks"] is None:
        yield Paragraph(f"{first} and {second} agree that there is no handwriting on {pages}.", lead=True)
        return
    yield Paragraph(f"{first} and {second} agree on {pair['on_marks']:.0%} of their marks, on {pages}.", lead=True)
    own = [count - pair["both"] for count in pair["marks"]]
    words = (
        f"{first} has {counted(pair['marks'][0], 'mark')} and {second} has {pair['marks'][1]:,}. Both have "
        f"{pair['both']:,} of them, only {first} has {own[0]:,}, and only {second} has {own[1]:,}."
    )
    if max(pair["marks"]) < FEW_MARKS:
        words += " These are too few marks to tell much."
    if pair["both_unchanged"]:
        words += (
            f" Of those that both have, {pair['both_unchanged']:,} were predicted or imported and left as they were. "
            "Two people who began with a bare page would probably agree less."
        )
    yield Paragraph(words)


def _on_kinds(pair: Figures) -> Iterator[ReportPart]:
    named, same = pair["named_by_both"], pair["same_kind"]
    if not named:
        yield Paragraph("There is no mark to which both have given a kind.")
        return
    yield Paragraph(
        f"They gave the same kind to {same:,} of the {named:,} that both named ({same / named:.0%}).", lead=True
    )
    if pair["kappa"] is not None and named >= FEW_KINDS:
        yield Paragraph(
            f"Some of that would happen by chance. Allowing for it gives {pair['kappa']:.2f} (Cohen’s kappa), "
            "where 0 is no better than chance and 1 is full agreement."
        )
    if pair["confused"]:
        rows = [[" or ".join(one["kinds"]), f"{one['marks']:,}"] for one in pair["confused"]]
        links = {(at, 0): people_link(pair["people"], tuple(one["kinds"])) for at, one in enumerate(pair["confused"])}
        yield Table("Where the kinds differ", (" or ".join(pair["people"]), "Marks"), rows, _whole_rows(links, 2))


def _whole_rows(links: dict[tuple[int, int], str], columns: int) -> dict[tuple[int, int], str]:
    return {(row, column): link for (row, _), link in links.items() for column in range(columns)}


def _by_page(pair: Figures) -> Table:
    """Those that differ most come first."""
    first, second = pair["people"]
    pages = sorted(pair["pages"], key=lambda page: 2 * page["both"] - sum(page["marks"]))
    rows = []
    for page in pages:
        own = (count - page["both"] for count in page["marks"])
        counts = (page["both"], *own, page["named_by_both"] - page["same_kind"])
        rows.append([page["page"], *(f"{count:,}" for count in counts)])
    head = ("Page", "Both", f"Only {first}", f"Only {second}", "Other kind")
    links = {(at, 0): people_link(pair["people"], page["id"]) for at, page in enumerate(pages)}
    return Table("Marks by page", head, rows, _whole_rows(links, len(head)))


def colleagues_section(agreement: Sequence[Figures]) -> Iterator[ReportPart]:
    for pair in agreement:
        yield from _on_marks(pair)
        yield from _on_kinds(pair)
        yield _by_page(pair)
    yield Paragraph(HOW)
