"""The sections of a report: an evaluation's figures in words, tables and plots."""

from collections.abc import Iterator, Mapping

from faam_review.core.text import counted
from faam_review.formats.report.colleagues_section import COLLEAGUES, colleagues_section
from faam_review.formats.report.figures import CLASSES, MOST_BARS, Figures, histogram, number, spreads
from faam_review.formats.report.marks_section import marks_section
from faam_review.formats.report.model_section import model_section
from faam_review.formats.report.parts import Bars, Paragraph, Plot, ReportPart, Series, Table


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
    agreement = figures.get("agreement")
    return {
        "Marks": list(marks_section(figures)),
        "Ink": list(_ink_section(figures)),
        "Features": list(_features_section(figures)),
        "Model": list(model_section(figures)),
        "Collection": list(_collection_section(figures)),
        **({COLLEAGUES: list(colleagues_section(agreement))} if agreement else {}),
    }
