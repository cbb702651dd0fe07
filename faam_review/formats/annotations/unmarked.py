"""Pages that an export leaves out, though the user has named them or numbered their bars.

Later pages count on from theirs, so they must travel too. They are listed beside the program's name and not among
the images, where other tools would take them for pages without handwriting.
"""

from collections.abc import Sequence

from faam_review.formats.annotations.entries import BAD_ENTRY, OURS, Entry, as_text, stated_size, why
from faam_review.formats.annotations.ground_truth import GroundTruth, LabelledPage

LIST = "unmarked_pages"
SAID = f"{OURS}_citing"
"""The key in a page's `raw` for its bars, its label and its volume's description, until its scan has taken them."""
UNMARKED = f"{OURS}_unmarked"
"""The key in a page's `raw` that tells that it came from this list."""


def is_unmarked(raw: Entry) -> bool:
    """Whether no file has had the page among its images."""
    return set(raw) - {SAID} == {UNMARKED}


def with_unmarked(provenance: Entry, pages: Sequence[LabelledPage]) -> Entry:
    entries = []
    for page in pages:
        width, height = page.size or (0, 0)
        entries.append({"file_name": page.file_name, "width": width, "height": height, "citing": page.raw[SAID]})
    return provenance | {LIST: entries} if entries else provenance


def add_unmarked(truth: GroundTruth, provenance: object, name: object) -> None:
    """The reverse of `with_unmarked`. They join the `pages`, so that they find their scans as all others do."""
    entries = provenance.get(LIST) if isinstance(provenance, dict) else None
    for number, entry in enumerate(entries if isinstance(entries, list) else [], 1):
        try:
            size = stated_size(entry["width"], entry["height"])
            raw = {UNMARKED: True, SAID: dict(entry["citing"])}
            truth.pages.append(LabelledPage(as_text(entry["file_name"]), size, raw=raw))
        except BAD_ENTRY as error:
            truth.problems.append(f"{name}: page {number} of those without marks was skipped: {why(error)}.")
