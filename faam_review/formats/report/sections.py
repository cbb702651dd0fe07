"""The sections of a report: an evaluation's figures in words, tables and plots."""

from collections.abc import Iterator, Mapping

from faam_review.core.text import counted
from faam_review.formats.report.figures import CLASSES, MOST_BARS, Figures, histogram, number, scores, spreads
from faam_review.formats.report.model_section import model_section
from faam_review.formats.report.parts import Bars, Paragraph, Plot, ReportPart, Series, Table

TALLY_HEADINGS = ("Marks", "Found", "False", "Precision", "Recall", "F1")


def _in_round_numbers(share: float) -> str:
    """In tenths, unless these would round to none or to all."""
    if 0.05 < share < 0.95:
        return f"{10 * share:.0f} of 10"
    return f"{100 * share:.0f} of 100"


def verdict(figures: Figures) -> list[str]:
    """The plain words that come first."""
    marks = figures["marks"]
    if marks["f1"] is None:
        return list(figures["notes"])
    alarms = marks["false"] / marks["pages"]
    precision, recall, f1 = scores(marks)
    tested = f"{counted(marks['marks'], 'mark')} and {counted(marks['pages'], 'page')}"
    return [
        f"The model finds {_in_round_numbers(marks['recall'])} marks, with {alarms:,.1f} false alarms a page.",
        f"Precision {precision}, recall {recall}, F1 {f1}, on {tested}. "
        "Each page was judged by a model trained without it.",
        *figures["notes"],
    ]


def _pixel_score(pixels: Figures) -> Paragraph:
    text = f"Pixel F1 is {pixels['f1']:.3f} on the {counted(pixels['pages'], 'page')} with masks."
    if pixels["made_here"]:
        text += " Masks made in this program follow its own outlines, which flatters this."
    return Paragraph(text)


def _tally_row(tally: Figures) -> list[str]:
    return [tally["name"], f"{tally['marks']:,}", f"{tally['found']:,}", f"{tally['false']:,}", *scores(tally)]


def _by_page(tallies: list[Figures]) -> Table:
    head = ("Page", *TALLY_HEADINGS)
    links = {}
    for row, tally in enumerate(tallies):
        for column in range(len(head)):
            links[row, column] = f"page {tally['id']}"
    return Table("By page, the most mistakes first", head, [_tally_row(tally) for tally in tallies], links)


def _by_volume(tallies: list[Figures]) -> Table:
    return Table("By volume", ("Volume", *TALLY_HEADINGS), [_tally_row(tally) for tally in tallies])


def _by_kind(tallies: list[Figures]) -> Table:
    rows = [
        [tally["name"] or "(no kind)", f"{tally['marks']:,}", f"{tally['found']:,}", number(tally["recall"])]
        for tally in tallies
    ]
    return Table("By kind", ("Kind", "Marks", "Found", "Recall"), rows)


def _marks_section(figures: Figures) -> Iterator[ReportPart]:
    marks = figures["marks"]
    for index, line in enumerate(verdict(figures)):
        yield Paragraph(line, lead=index == 0)
    if marks["pixels"]:
        yield _pixel_score(marks["pixels"])
    if marks["f1"] is not None:
        yield _by_page(marks["by_page"])
        yield _by_volume(marks["by_volume"])
        yield _by_kind(marks["by_kind"])


def _ink_section(figures: Figures) -> Iterator[ReportPart]:
    ink = figures["binarization"]
    if ink["detection_rate"] is None:
        yield Paragraph("These figures need marks to measure the ink in.")
        return
    boxes = counted(ink["boxes"], "box", "boxes")
    specks = ink["specks_a_page"]
    yield Paragraph(f"There is ink in {ink['detected']:,} of {boxes}: {ink['detection_rate']:.2%}.", lead=True)
    yield Paragraph(f"A page has {specks:,.0f} specks outside its boxes. Noise alone would fill every box.")
    yield spreads(
        "In the boxes that have ink",
        ("Recall in box", ink["recall_in_box"], ".3f"),
        ("Components", ink["components_a_box"], ",.1f"),
        ("Largest component, pixels", ink["largest_component"], ",.0f"),
    )
    yield histogram("Recall in box", "Share of the box that is ink", "Boxes", ink["recall_histogram"])


def _feature_row(feature: Figures) -> list[str]:
    p_value = "< 1e-300" if feature["p"] == 0 else number(feature["p"], ".1e")
    return [feature["name"], number(feature["auc"]), number(feature["f"], ",.1f"), p_value, feature["separability"]]


def _distribution(feature: Figures) -> Plot:
    bins = feature["distribution"]
    series = [Series(bins["edges"], bins[name], name) for name in CLASSES]
    return Plot(feature["name"], f"AUC {feature['auc']:.3f}", "Share", series)


def _features_section(figures: Figures) -> Iterator[ReportPart]:
    features = figures["features"]
    if not features:
        yield Paragraph("These figures need labelled handwriting and labelled print.")
        return
    good = sum(feature["separability"] == "good" for feature in features)
    yield Paragraph(f"{good} of {len(features)} features tell handwriting from print well by themselves.", lead=True)
    yield Paragraph("An AUC of 0.5 is chance and 1 is perfect. Above 0.7 counts as good, and below 0.55 as low.")
    rows = [_feature_row(feature) for feature in features]
    yield Table("Separability", ("Feature", "AUC", "F", "p", "Separability"), rows)
    yield from map(_distribution, features)


def _marks_by(aspect: str, counts: Mapping[str, int]) -> Bars:
    names = [name or f"(no {aspect})" for name in counts]
    return Bars(f"Marks by {aspect}", names[:MOST_BARS], list(counts.values())[:MOST_BARS])


def _collection_section(figures: Figures) -> Iterator[ReportPart]:
    collection = figures["collection"]
    statuses = ", ".join(f"{count:,} {status}" for status, count in collection["by_status"].items())
    yield Paragraph(f"{counted(collection['marks'], 'mark')} on {counted(collection['pages'], 'page')}.", lead=True)
    yield Paragraph(f"Pages: {statuses}.")
    yield spreads(
        "Sizes in pixels",
        ("Page width", collection["page_width"], ",.0f"),
        ("Page height", collection["page_height"], ",.0f"),
        ("Box width", collection["box_width"], ",.0f"),
        ("Box height", collection["box_height"], ",.0f"),
        ("Marks on a labelled page", collection["marks_a_page"], ",.0f"),
    )
    yield histogram("Page sizes", "Megapixels", "Pages", collection["megapixels_histogram"])
    if not collection["marks"]:
        return
    box_sides = collection["box_side_histogram"]
    yield histogram("Box sizes", "Side of an equal square, pixels", "Marks", box_sides, logarithmic=True)
    yield histogram("Marks a page", "Marks", "Labelled pages", collection["marks_histogram"])
    for aspect in ("volume", "kind", "hand"):
        yield _marks_by(aspect, collection[f"by_{aspect}"])


def sections(figures: Figures) -> dict[str, list[ReportPart]]:
    """The parts of each section, by its title and in the order in which they are shown."""
    return {
        "Marks": list(_marks_section(figures)),
        "Ink": list(_ink_section(figures)),
        "Features": list(_features_section(figures)),
        "Model": list(model_section(figures)),
        "Collection": list(_collection_section(figures)),
    }
