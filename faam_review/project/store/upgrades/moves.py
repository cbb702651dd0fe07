"""Where the marks and corrections of one stored page go when its scan is read to another size."""

from dataclasses import dataclass, field

from faam_review.core.carrying import scaled
from faam_review.core.pages import Size
from faam_review.core.work.shapes import decoded
from faam_review.project.store.database.rows import BOUNDS, Row, mark_of, mark_row
from faam_review.project.store.records.claims import join_fingerprint, split_fingerprint

TABLES_ON_PAGES = ("marks", "corrections")
GEOMETRY = (*BOUNDS, "rings", "pixels", "raw", "given_place")


def _fingerprint(row: Row) -> str:
    return join_fingerprint(row["category"], (row[name] for name in BOUNDS))


@dataclass
class Move:
    page: int
    """The id of the page that they go to, which may be their own."""
    size: Size
    onto: Size
    gives_status: bool = True
    """Whether the page that they go to takes the status of the one that they come from."""
    fingerprints: dict[str, str] = field(default_factory=dict)
    """Of each state of each mark that has been moved: before, and after."""

    def row(self, table: str, row: Row) -> Row:
        """A whole row of a mark or correction, moved."""
        moved = row | {"page": self.page}
        if self.size == self.onto:
            return moved
        if table == "corrections":
            pixels = scaled(decoded(row["pixels"]), self.size, self.onto)
            return moved | {"pixels": pixels.encode()}
        # A step of an earlier release knows nothing of a given place.
        mark = mark_of({"given_place": None} | row).carried(self.size, 1, self.onto)
        carried = mark_row(mark, self.page)
        moved |= {name: carried[name] for name in GEOMETRY}
        self.fingerprints[_fingerprint(row)] = _fingerprint(moved)
        return moved

    def fingerprint(self, text: str) -> str:
        """A fingerprint, moved. A page notes each imported mark, so that one which the user deleted stays away."""
        if text in self.fingerprints:
            return self.fingerprints[text]
        category, bounds = split_fingerprint(text)
        across = self.onto[0] / self.size[0]
        down = self.onto[1] / self.size[1]
        scales = (across, down, across, down)
        moved = [round(value * scale, 2) for value, scale in zip(bounds, scales, strict=True)]
        return join_fingerprint(category, moved)
