"""What our COCO says of systems and bars. It counts from 1."""

from faam_review.core.systems import PageSystems, Place
from faam_review.formats.annotations.entries import Entry


def systems_entry(page: PageSystems) -> list[Entry]:
    """An image's `systems`."""
    boxes = [(system.box, system.bars) for system in page.systems]
    return [{"bbox": [box.x0, box.y0, box.width, box.height], "bars": bars} for box, bars in boxes]


def place_entry(place: Place | None) -> Entry | None:
    """An annotation's `place`. A mark that spans bars has the one that holds its middle."""
    return None if place is None else {"system": place.system + 1, "bar": place.bar + 1}
