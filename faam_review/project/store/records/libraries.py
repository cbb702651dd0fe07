"""What a project has from libraries: each volume's manifest, which page is of which canvas, and what is to come."""

from dataclasses import asdict, dataclass, field
from typing import Any

from faam_review.project.store.records.facts import Facts

LOAN = "library/"
MANIFEST = "manifest/"
"""Keys among the facts, before the volume's tag."""


@dataclass
class Loan:
    """A library's volume, as far as the user has asked for it. Canvases go by their identity in its manifest."""

    tag: str
    """Made from the address. It names the folder of the scans."""
    address: str
    volume: str
    pages: dict[str, int] = field(default_factory=dict)
    """By canvas, the id of the page that was made of it."""
    waiting: list[str] = field(default_factory=list)
    """The canvases that are still to be fetched, the next one first."""


class Libraries:
    def __init__(self, facts: Facts) -> None:
        self._facts = facts

    def loans(self) -> list[Loan]:
        """In the order of their volumes' names."""
        loans = [Loan(**stored) for stored in self._facts.starting_with(LOAN)]
        return sorted(loans, key=lambda loan: loan.volume)

    def loan(self, tag: str) -> Loan | None:
        stored = self._facts.get(LOAN + tag)
        return Loan(**stored) if stored else None

    def keep(self, loan: Loan) -> None:
        self._facts.set(LOAN + loan.tag, asdict(loan))

    def manifest(self, loan: Loan) -> dict[str, Any]:
        """In Presentation 3, as it was when pages were last asked for."""
        return self._facts.get(MANIFEST + loan.tag, {})

    def keep_manifest(self, loan: Loan, manifest: dict[str, Any]) -> None:
        self._facts.set(MANIFEST + loan.tag, manifest)

    def canvases(self) -> dict[int, str]:
        """By page id, the canvas of each page that was fetched."""
        return {page_id: canvas for loan in self.loans() for canvas, page_id in loan.pages.items()}
