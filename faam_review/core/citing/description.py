"""What the user has said of a volume, as it stands at the head of a citation."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

FIELDS = ("composer", "title", "edition", "library", "shelfmark", "owner", "rights")
"""Those that hold a line of text."""
USUAL_MEDIA = {"grey": "pencil"}
"""A scan tells a colour, but not whether that is ink or crayon. Only grey is safe to name."""


def listed(*parts: str) -> str:
    """Those that are not empty, with commas."""
    return ", ".join(filter(None, parts))


@dataclass(frozen=True)
class Description:
    composer: str = ""
    title: str = ""
    edition: str = ""
    library: str = ""
    shelfmark: str = ""
    owner: str = ""
    """Whose copy it was."""
    rights: str = ""
    """Whom to credit for its images, and on what terms they may be shown."""
    media: Mapping[str, str] = field(default_factory=dict)
    """By a mark's colour, what that is in this volume: "blue pencil"."""

    @property
    def source(self) -> str:
        """Such as "Franck, Sonata (Hamelle, 1886), Ysaÿe’s copy, B-Bc, 1234". Empty if nothing was said."""
        work = listed(self.composer, self.title)
        if work and self.edition:
            work = f"{work} ({self.edition})"
        return listed(work or self.edition, self.owner and f"{self.owner}’s copy", self.library, self.shelfmark)

    def medium(self, colour: str) -> str:
        """What a mark of this colour is written in."""
        return self.media.get(colour) or USUAL_MEDIA.get(colour, colour)

    def to_json(self) -> dict[str, Any]:
        """Only what was said."""
        return {name: value for name, value in asdict(self).items() if value}

    @staticmethod
    def from_json(stored: Mapping[str, Any]) -> Description:
        texts = {name: str(stored.get(name, "")) for name in FIELDS}
        media = {str(colour): str(medium) for colour, medium in stored.get("media", {}).items()}
        return Description(**texts, media=media)
