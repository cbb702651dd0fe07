"""Which scan a ground-truth file means by a file name."""

import re
from collections.abc import Iterable
from pathlib import Path, PurePosixPath
from urllib.parse import unquote

from faam_review.formats.annotations import LabelledPage
from faam_review.formats.files import folded
from faam_review.project.adding_scans import shared_start, shared_tail
from faam_review.project.records import Page

RENAMED = re.compile(r"^[0-9a-f]{8}-|_(jpe?g|png|tiff?)\.rf\.[0-9a-z]+$")
"""What Label Studio puts before a name, and Roboflow after it."""


class Matcher:
    def __init__(self, pages: Iterable[Page]) -> None:
        self.by_name: dict[str, list[Page]] = {}
        self.by_stem: dict[str, list[Page]] = {}
        for page in pages:
            name = PurePosixPath(folded(page.name))
            self.by_name.setdefault(name.name, []).append(page)
            self.by_stem.setdefault(name.stem, []).append(page)

    def candidates(self, labelled: LabelledPage, source: Path) -> list[Page]:
        """The best matches: by the folders in the name, then by nearness to the `source` file, then by size."""
        name = PurePosixPath(folded(labelled.file_name))
        pages = (
            self.by_name.get(name.name) or self.by_name.get(folded(unquote(name.name)))
            or self.by_stem.get(name.stem) or self.by_stem.get(RENAMED.sub("", name.stem)) or []
        )  # fmt: skip
        if len(pages) < 2:
            return pages

        def rank(page: Page) -> tuple[int, ...]:
            path = page.scan.path
            return (
                shared_tail(str(path), labelled.file_name),
                shared_start(path.parent.parts, source.parent.parts),
                folded(page.volume.rsplit("/", 1)[-1]) in folded(source.stem),
                labelled.size == (page.width, page.height),
            )

        ranks = [rank(page) for page in pages]
        best = max(ranks)
        return [page for page, its in zip(pages, ranks, strict=True) if its == best]


def frame_of(size: tuple[int, int] | None, page: Page) -> int | None:
    """The EXIF orientation that turns an image of the stated `size` into the page, give or take a scale.

    None if neither the upright scan nor the stored one has its proportions.
    """
    width, height = size or (page.width, page.height)
    misfit = {1: abs(width * page.height / (height * page.width) - 1)}
    if page.orientation > 4:
        misfit[page.orientation] = abs(height * page.height / (width * page.width) - 1)
    best = min(misfit, key=misfit.__getitem__)
    return best if misfit[best] <= 0.01 + 1 / min(width, height) else None
