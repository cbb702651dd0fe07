"""Put an export's marks in reading order, and give each its number and its citation."""

from faam_review.core.progress import Progress
from faam_review.core.text import counted
from faam_review.formats.annotations.entries import attributes_of, dict_at
from faam_review.formats.annotations.ground_truth import Cited, LabelledPage
from faam_review.project.batch.pages import MOST_PROBLEMS
from faam_review.project.citing.colours import coloured
from faam_review.project.citing.finding import find_bars
from faam_review.project.citing.volumes import numbered_pages
from faam_review.project.jobs.exporting.run import Export, Sheet
from faam_review.project.review.page_review import Review


def _is_as_imported(page: LabelledPage) -> bool:
    return not page.review and all(attributes_of(mark) == dict_at(mark.raw, "attributes") for mark in page.marks)


def add_citations(run: Export, progress: Progress, spare_imports: bool) -> None:
    """With `spare_imports`, a page on which nobody has worked stays as it came in, and is not searched for bars.

    A scan that cannot be read costs its marks only their place: the export of its boxes needs no scan.
    """
    scanned = [(page, labelled) for page, labelled in run.pages if page.root]
    spared = {page.id for page, labelled in scanned if spare_imports and _is_as_imported(labelled)}
    if failures := find_bars(run.project, [page for page, _ in scanned if page.id not in spared], progress):
        run.notes.append(
            f"The bars of {counted(len(failures), 'page')} could not be found. Marks there are cited by page alone, "
            "and later ones in the volume have no bar number."
        )
        run.notes += failures[:MOST_PROBLEMS]
    numbered = numbered_pages(run.project)
    written = run.project.written
    first = 1
    for page, labelled in scanned:
        marks = [mark for mark in labelled.marks if mark.category in written]
        if page.id not in spared:
            labelled.numbered = own = numbered[page.id]
            marks = own.in_reading_order(marks)
            labelled.cited = [Cited(number, mark, own.cite(mark)) for number, mark in enumerate(marks, first)]
            labelled.marks = marks + [mark for mark in labelled.marks if mark.category not in written]
        first += len(marks)


def cited_with_colours(sheet: Sheet, review: Review) -> list[Cited]:
    """For a format that analyses the page anyway, and so can name the colours that the project has not stored yet."""
    marks = [coloured(review, cited.mark) for cited in sheet.labelled.cited]
    numbers = [cited.number for cited in sheet.labelled.cited]
    return [Cited(number, mark, sheet.numbered.cite(mark)) for number, mark in zip(numbers, marks, strict=True)]
