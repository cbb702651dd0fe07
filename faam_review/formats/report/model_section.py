"""The section on how well the SVM judges single components."""

from collections.abc import Iterator

from faam_review.core.text import counted
from faam_review.formats.report.figures import CLASSES, MOST_BARS, Figures, number, scores
from faam_review.formats.report.parts import Bars, Paragraph, Plot, ReportPart, Series, Table

ON_A_RANDOM_SPLIT = (
    "This is the thesis's protocol: as much print as handwriting, split at random. Pieces of one page fall on both "
    "sides and specks are left out, so it flatters. The figures for marks tell how whole pages fare."
)
ON_OTHER_PAGES = (
    "Each was judged by a model trained on other pages. They are the hard ones: most plain print is not among them."
)


def _confusion(matrix: list[list[int]]) -> Table:
    rows = []
    links = {}
    for truth, (name, counts) in enumerate(zip(CLASSES, matrix, strict=True)):
        rows.append([f"Is {name}", *(f"{count:,}" for count in counts)])
        for guess in range(len(CLASSES)):
            links[truth, guess + 1] = f"cell {truth} {guess}"
    return Table("Confusion matrix", ("", "Judged print", "Judged handwriting"), rows, links)


def _by_class(classes: Figures) -> Table:
    rows = [[name, *scores(tally), f"{tally['support']:,.0f}"] for name, tally in classes.items()]
    return Table("By class", ("Class", "Precision", "Recall", "F1", "Components"), rows)


def _importance(features: list[Figures]) -> Bars:
    shown = features[:MOST_BARS]
    names = [feature["name"] for feature in shown]
    points = [round(100 * feature["drop"], 1) for feature in shown]
    return Bars("Points of accuracy lost by shuffling", names, points)


def _kernel_row(trial: Figures) -> list[str]:
    return [
        trial["kernel"],
        f"{trial['cv_mean']:.3f} ± {trial['cv_std']:.3f}",
        number(trial["train"]),
        number(trial["test"]),
        number(trial["train"] - trial["test"]),
    ]


def _kernels(trials: list[Figures]) -> Table:
    title = f"Accuracy by kernel, on {counted(trials[0]['components'], 'component')}"
    rows = [_kernel_row(trial) for trial in trials]
    return Table(title, ("Kernel", "Cross-validation", "Training", "Test", "Difference"), rows)


def _search(trials: list[Figures]) -> Table:
    title = "C and gamma, on pages left out. The best of many is a little too good"
    rows = [[f"{trial['c']:g}", f"{trial['gamma']:g}", number(trial["accuracy"])] for trial in trials]
    return Table(title, ("C", "Gamma", "Accuracy"), rows)


def model_section(figures: Figures) -> Iterator[ReportPart]:
    model = figures["components"]
    if model["accuracy"] is None:
        yield from map(Paragraph, figures["notes"])
        return
    tested = counted(model["tested"], "tested component")
    protocol = ON_A_RANDOM_SPLIT if model["protocol"] == "random" else ON_OTHER_PAGES
    yield Paragraph(f"{model['accuracy']:.2%} of {tested} are judged rightly.", lead=True)
    yield Paragraph(f"ROC AUC {model['roc_auc']:.3f}, average precision {model['average_precision']:.3f}. {protocol}")
    yield _confusion(model["confusion"])
    yield _by_class(model["classes"])
    yield Plot("ROC curve", "False positive rate", "True positive rate", [Series(**model["roc"])])
    yield Plot("Precision and recall", "Recall", "Precision", [Series(**model["pr"])])
    yield _importance(model["importance"])
    if model.get("kernels"):
        yield _kernels(model["kernels"])
    if model.get("search"):
        yield _search(model["search"])
