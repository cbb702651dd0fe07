"""Who has made a mark, and how."""

from dataclasses import dataclass
from enum import StrEnum


class Making(StrEnum):
    """Where a mark's outline comes from. The words are exported."""

    PERSON = "person"
    ACCEPTED = "accepted prediction"
    IMPORTED = "imported"
    PREDICTED = "prediction"


@dataclass(frozen=True)
class Credit:
    making: Making
    made_by: tuple[str, ...] = ()
    """Who drew or accepted it: several, if each did so by themselves."""
    made_at: str = ""
    edited_by: tuple[str, ...] = ()
    """Everyone who has changed or described it since."""
    edited_at: str = ""

    @property
    def people(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(self.made_by + self.edited_by))

    @property
    def facts(self) -> dict[str, str]:
        """By `CREDIT_FACTS`."""
        values = (str(self.making), "; ".join(self.made_by), self.made_at, "; ".join(self.edited_by), self.edited_at)
        return dict(zip(CREDIT_FACTS, values, strict=True))

    @property
    def words(self) -> str:
        """Such as "predicted, and accepted by A; edited by B"."""
        makers = " and ".join(self.made_by)
        made = {
            Making.PERSON: f"marked by {makers or 'a person'}",
            Making.ACCEPTED: f"predicted, and accepted by {makers or 'a person'}",
            Making.IMPORTED: "imported",
            Making.PREDICTED: "predicted",
        }[self.making]
        others = [name for name in self.edited_by if name not in self.made_by]
        return f"{made}; edited by {' and '.join(others)}" if others else made


CREDIT_FACTS = ("made_as", "made_by", "made_at", "edited_by", "edited_at")
"""Their names in exports."""
