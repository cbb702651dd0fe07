"""An evaluation's figures in words, tables and plots."""

from collections.abc import Iterator, Mapping
from typing import Any

from faam_review.core.text import counted
from faam_review.formats.report.parts import Bars, Paragraph, Plot, ReportPart, Series, Table

Figures = Mapping[str, Any]
SPREAD = ("mean", "median", "std", "min", "max")
CLASSES = ("print", "handwriting")
MOST_BARS = 12


def _number(value: float | None, form: str = ".3f") -> str:
    return "–" if value is None else format(value, form)


def verdict(figures: Figures) -> list[str]:
    """The plain words that come first."""
    marks = figures["marks"]
    if marks["f1"] is None:
        return list(figures["notes"])
    alarms = marks["false"] / marks["pages"]
    share = (
        f"{10 * marks['recall']:.0f} of 10" if 0.05 < marks["recall"] < 0.95 else f"{100 * marks['recall']:.0f} of 100"
    )
    return [
        f"The model finds {share} marks, with {alarms:,.1f} false alarms a page.",
        f"Precision {_number(marks['precision'])}, recall {marks['recall']:.3f}, F1 {marks['f1']:.3f}, on "
        f"{counted(marks['marks'], 'mark')} and {counted(marks['pages'], 'page')}. "
        "Each page was judged by a model trained without it.",
        *figures["notes"],
    ]


def _tallies(title: str, first: str, rows: list[Figures], links: Mapping[tuple[int, int], str]) -> Table:
    cells = [
        [
            row["name"],
            *(f"{row[k]:,}" for k in ("marks", "found", "false")),
            *(_number(row[k]) for k in ("precision", "recall", "f1")),
        ]
        for row in rows
    ]
    return Table(title, (first, "Marks", "Found", "False", "Precision", "Recall", "F1"), cells, links)


def _marks(figures: Figures) -> Iterator[ReportPart]:
    marks = figures["marks"]
    yield from (Paragraph(line, at == 0) for at, line in enumerate(verdict(figures)))
    if pixels := marks["pixels"]:
        own = " Masks made in this program follow its own outlines, which flatters this." if pixels["made_here"] else ""
        yield Paragraph(f"Pixel F1 is {pixels['f1']:.3f} on the {counted(pixels['pages'], 'page')} with masks.{own}")
    if marks["f1"] is not None:
        links = {(at, column): f"page {row['id']}" for at, row in enumerate(marks["by_page"]) for column in range(7)}
        yield _tallies("By page, the most mistakes first", "Page", marks["by_page"], links)
        yield _tallies("By volume", "Volume", marks["by_volume"], {})
        kinds = [
            [r["name"] or "(no kind)", f"{r['marks']:,}", f"{r['found']:,}", _number(r["recall"])]
            for r in marks["by_kind"]
        ]
        yield Table("By kind", ("Kind", "Marks", "Found", "Recall"), kinds)


def _spreads(title: str, source: Figures, rows: Mapping[str, tuple[str, str]]) -> Table:
    cells = [
        [name, *(format(source[key][k], form) for k in SPREAD)] for key, (name, form) in rows.items() if source[key]
    ]
    return Table(title, ("", "Mean", "Median", "Deviation", "Least", "Most"), cells)


def _histogram(title: str, across: str, up: str, stored: Figures, logarithmic: bool = False) -> Plot:
    return Plot(title, across, up, [Series(stored["edges"], stored["counts"])], logarithmic)


def _ink(figures: Figures) -> Iterator[ReportPart]:
    ink = figures["binarization"]
    if ink["detection_rate"] is None:
        yield Paragraph("These figures need marks to measure the ink in.")
        return
    yield Paragraph(
        f"There is ink in {ink['detected']:,} of {counted(ink['boxes'], 'box', 'boxes')}: {ink['detection_rate']:.2%}.",
        True,
    )
    yield Paragraph(
        f"A page has {ink['specks_a_page']:,.0f} specks outside its boxes. Noise alone would fill every box."
    )
    yield _spreads("In the boxes that have ink", ink, {
        "recall_in_box": ("Recall in box", ".3f"), "components_a_box": ("Components", ",.1f"),
        "largest_component": ("Largest component, pixels", ",.0f"),
    })  # fmt: skip
    yield _histogram("Recall in box", "Share of the box that is ink", "Boxes", ink["recall_histogram"])


def distribution(feature: Figures) -> Plot:
    stored = feature["distribution"]
    return Plot(
        feature["name"], f"AUC {feature['auc']:.3f}", "Share", [Series(stored["edges"], stored[k], k) for k in CLASSES]
    )


def _features(figures: Figures) -> Iterator[ReportPart]:
    if not (features := figures["features"]):
        yield Paragraph("These figures need labelled handwriting and labelled print.")
        return
    good = sum(feature["separability"] == "good" for feature in features)
    yield Paragraph(f"{good} of {len(features)} features tell handwriting from print well by themselves.", True)
    yield Paragraph("An AUC of 0.5 is chance and 1 is perfect. Above 0.7 counts as good, and below 0.55 as low.")
    rows = [
        [
            f["name"],
            _number(f["auc"]),
            _number(f["f"], ",.1f"),
            "< 1e-300" if f["p"] == 0 else _number(f["p"], ".1e"),
            f["separability"],
        ]
        for f in features
    ]
    yield Table("Separability", ("Feature", "AUC", "F", "p", "Separability"), rows)
    yield from map(distribution, features)


def _model(figures: Figures) -> Iterator[ReportPart]:
    model = figures["components"]
    if model["accuracy"] is None:
        yield from map(Paragraph, figures["notes"])
        return
    yield Paragraph(
        f"{model['accuracy']:.2%} of {counted(model['tested'], 'tested component')} are judged rightly.", True
    )
    yield Paragraph(f"ROC AUC {model['roc_auc']:.3f}, average precision {model['average_precision']:.3f}. " + (
        "This is the thesis's protocol: as much print as handwriting, split at random. Pieces of one page fall on both "
        "sides and specks are left out, so it flatters. The figures for marks tell how whole pages fare."
        if model["protocol"] == "random" else
        "Each was judged by a model trained on other pages. They are the hard ones: most plain print is not among them."
    ))  # fmt: skip
    confusion = [
        [f"Is {name}", *(f"{n:,}" for n in counts)] for name, counts in zip(CLASSES, model["confusion"], strict=True)
    ]
    links = {(truth, guess + 1): f"cell {truth} {guess}" for truth in (0, 1) for guess in (0, 1)}
    yield Table("Confusion matrix", ("", "Judged print", "Judged handwriting"), confusion, links)
    classes = [
        [k, *(_number(v[m]) for m in ("precision", "recall", "f1")), f"{v['support']:,.0f}"]
        for k, v in model["classes"].items()
    ]
    yield Table("By class", ("Class", "Precision", "Recall", "F1", "Components"), classes)
    yield Plot("ROC curve", "False positive rate", "True positive rate", [Series(**model["roc"])])
    yield Plot("Precision and recall", "Recall", "Precision", [Series(**model["pr"])])
    top = model["importance"][:MOST_BARS]
    yield Bars(
        "Points of accuracy lost by shuffling", [f["name"] for f in top], [round(100 * f["drop"], 1) for f in top]
    )
    if kernels := model.get("kernels"):
        rows = [
            [
                k["kernel"],
                f"{k['cv_mean']:.3f} ± {k['cv_std']:.3f}",
                *map(_number, (k["train"], k["test"], k["train"] - k["test"])),
            ]
            for k in kernels
        ]
        title = f"Accuracy by kernel, on {counted(kernels[0]['components'], 'component')}"
        yield Table(title, ("Kernel", "Cross-validation", "Training", "Test", "Difference"), rows)
    if search := model.get("search"):
        rows = [[f"{row['c']:g}", f"{row['gamma']:g}", _number(row["accuracy"])] for row in search]
        yield Table(
            "C and gamma, on pages left out. The best of many is a little too good", ("C", "Gamma", "Accuracy"), rows
        )


def _collection(figures: Figures) -> Iterator[ReportPart]:
    found = figures["collection"]
    yield Paragraph(f"{counted(found['marks'], 'mark')} on {counted(found['pages'], 'page')}.", True)
    yield Paragraph("Pages: " + ", ".join(f"{count:,} {status}" for status, count in found["by_status"].items()) + ".")
    yield _spreads("Sizes in pixels", found, {
        "page_width": ("Page width", ",.0f"), "page_height": ("Page height", ",.0f"),
        "box_width": ("Box width", ",.0f"), "box_height": ("Box height", ",.0f"),
        "marks_a_page": ("Marks on a labelled page", ",.0f"),
    })  # fmt: skip
    yield _histogram("Page sizes", "Megapixels", "Pages", found["megapixels_histogram"])
    if found["marks"]:
        yield _histogram("Box sizes", "Side of an equal square, pixels", "Marks", found["box_side_histogram"], True)
        yield _histogram("Marks a page", "Marks", "Labelled pages", found["marks_histogram"])
        for name in ("volume", "kind", "hand"):
            counts = list(found[f"by_{name}"].items())[:MOST_BARS]
            yield Bars(f"Marks by {name}", [key or f"(no {name})" for key, _ in counts], [count for _, count in counts])


def sections(figures: Figures) -> dict[str, list[ReportPart]]:
    writers = {"Marks": _marks, "Ink": _ink, "Features": _features, "Model": _model, "Collection": _collection}
    return {title: list(write(figures)) for title, write in writers.items()}
