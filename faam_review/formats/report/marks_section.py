"""The section that comes first: how many marks the model finds whole on what it has not learnt from."""

from collections.abc import Iterator

from faam_review.core.text import counted
from faam_review.formats.report.figures import Figures, number, scores
from faam_review.formats.report.parts import Paragraph, ReportPart, Table

CAUSES = {
    "missed": "Missed",
    "in_pieces": "In pieces",
    "run_together": "Run together",
    "ill_fitting": "Wrong size",
    "false": "False box",
}
"""The keys of `mistakes`, and their words."""
TRIALS = {"volume": "Volume left out", "page": "Page left out"}
"""What was kept from training."""
TALLY_HEADINGS = ("Marks", "Whole", "Wrong boxes", "Precision", "Recall", "F1")
WHAT_IS_WHOLE = (
    "A mark is whole when one box fits it. Every other box counts as wrong, since you would have to mend it."
)


def cause_link(trial: str, cause: str) -> str:
    return f"{cause} with the {trial} left out"


def page_link(page_id: int) -> str:
    return f"page {page_id}"


def _trials(figures: Figures) -> dict[str, Figures]:
    """Those that could be made, the stricter first."""
    whole = figures["whole_marks"]
    trials = {"volume": whole, "page": whole["page_left_out"]}
    return {name: tally for name, tally in trials.items() if tally["f1"] is not None}


def _finds(tally: Figures) -> str:
    found = f"{tally['found']:,} of {counted(tally['marks'], 'mark')} whole ({tally['recall']:.0%})"
    return f"finds {found}, with {tally['false'] / tally['pages']:,.1f} wrong boxes a page"


def verdict(figures: Figures) -> list[str]:
    """The plain words that come first."""
    trials = _trials(figures)
    if not trials:
        return list(figures["notes"])
    trial, first = next(iter(trials.items()))
    if figures["whole_marks"]["seen_before"]:
        lines = [f"On pages that it has seen before, the model {_finds(first)}."]
    else:
        where = "In a volume" if trial == "volume" else "On a page"
        lines = [f"{where} that it has not learnt from, the model {_finds(first)}."]
    if len(trials) > 1:
        lines.append(f"Once it has learnt from your other pages, of that volume too, it {_finds(trials['page'])}.")
    precision, recall, f1 = scores(first)
    tested = counted(first["pages"], "page")
    lines.append(f"{WHAT_IS_WHOLE} The first figure is from {tested}: precision {precision}, recall {recall}, F1 {f1}.")
    return [*lines, *figures["notes"]]


def _by_cause(trials: dict[str, Figures]) -> Table:
    rows = []
    links = {}
    for row, (cause, words) in enumerate(CAUSES.items()):
        rows.append([words, *(f"{tally['mistakes'][cause]:,}" for tally in trials.values())])
        for column, trial in enumerate(trials, 1):
            links[row, column] = cause_link(trial, cause)
    return Table("Mistakes by cause", ("Cause", *(TRIALS[trial] for trial in trials)), rows, links)


def _tally_row(name: str, tally: Figures) -> list[str]:
    return [name, f"{tally['marks']:,}", f"{tally['found']:,}", f"{tally['false']:,}", *scores(tally)]


def _by_page(tallies: list[Figures], how: str) -> Table:
    head = ("Page", *TALLY_HEADINGS)
    links = {(row, column): page_link(tally["id"]) for row, tally in enumerate(tallies) for column in range(len(head))}
    rows = [_tally_row(tally["name"], tally) for tally in tallies]
    return Table(f"By page, {how}, the most mistakes first", head, rows, links)


def _by_volume(trials: dict[str, Figures]) -> Table:
    rows = []
    for trial, figures in trials.items():
        rows.append(_tally_row(TRIALS[trial], figures))
        if len(figures["by_volume"]) > 1:
            rows += [_tally_row(f"· {tally['name']}", tally) for tally in figures["by_volume"]]
    return Table("In all, and by volume", ("", *TALLY_HEADINGS), rows)


def _by_kind(tallies: list[Figures], how: str) -> Table:
    rows = [
        [tally["name"] or "(no kind)", f"{tally['marks']:,}", f"{tally['found']:,}", number(tally["recall"])]
        for tally in tallies
    ]
    return Table(f"By kind, {how}", ("Kind", "Marks", "Whole", "Recall"), rows)


def _ink_found(marks: Figures) -> Paragraph:
    precision, recall, f1 = scores(marks)
    text = (
        "By a milder rule, which takes a mark as found even in pieces or with its neighbour, "
        f"the model finds {marks['found']:,} of {counted(marks['marks'], 'mark')} with each page left out: "
        f"precision {precision}, recall {recall}, F1 {f1}."
    )
    if pixels := marks["pixels"]:
        text += f" Pixel F1 is {pixels['f1']:.3f} on the {counted(pixels['pages'], 'page')} with masks."
        if pixels["made_here"]:
            text += " Masks made in this program follow its own outlines, which flatters this."
    return Paragraph(text)


def marks_section(figures: Figures) -> Iterator[ReportPart]:
    for index, line in enumerate(verdict(figures)):
        yield Paragraph(line, lead=index == 0)
    if trials := _trials(figures):
        # The last trial is nearest to the model in use, so its mistakes are those that the user will meet.
        trial, last = list(trials.items())[-1]
        how = f"with the {trial} left out"
        yield _by_cause(trials)
        yield _by_page(last["by_page"], how)
        yield _by_volume(trials)
        yield _by_kind(last["by_kind"], how)
    if figures["marks"]["f1"] is not None:
        yield _ink_found(figures["marks"])
