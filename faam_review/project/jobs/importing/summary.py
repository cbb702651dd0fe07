"""What an import has to tell."""

from dataclasses import dataclass, field

from faam_review.core.text import counted


@dataclass
class Summary:
    pages: int = 0
    """Those that were added."""
    matched: int = 0
    """Scans that ground truth was put on."""
    marks: int = 0
    known: int = 0
    """Marks that were skipped, since the project has had them before."""
    predicted: int = 0
    """Marks that were skipped, since nobody had confirmed them."""
    waiting: int = 0
    """Pages of the ground truth that are on no scan."""
    problems: list[str] = field(default_factory=list)
    """Files and entries that could not be read."""
    doubts: list[str] = field(default_factory=list)
    """Pages whose annotations were held back from a scan that may be theirs."""
    unread: list[str] = field(default_factory=list)
    """Harmless files that were passed over."""
    notes: list[str] = field(default_factory=list)
    undecided: list[str] = field(default_factory=list)
    """Categories of files in which none is named as handwriting."""

    @property
    def remarks(self) -> list[str]:
        """All that is no failure, the weightiest first."""
        return list(dict.fromkeys([*self.doubts, *self.unread, *self.notes]))

    def __str__(self) -> str:
        parts = []
        if self.pages or not self.matched:
            parts.append(f"Added {counted(self.pages, 'page')}.")
        if self.matched or self.marks:
            parts.append(
                f"Imported {counted(self.marks, 'annotation')}; {counted(self.matched, 'page')} matched a scan."
            )
        if self.waiting:
            parts.append(f"{counted(self.waiting, 'page')} of the ground truth matched none.")
        if self.known:
            parts.append(f"Skipped {self.known:,} that the project has had before.")
        if self.predicted:
            parts.append(f"Skipped {counted(self.predicted, 'prediction')} that nobody had confirmed.")
        return " ".join(parts)
