"""Read the scans that the shipped weights are trained on."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from faam_review.core.arrays import Image, Mask
from faam_review.core.errors import ReviewError
from faam_review.core.pages import ScanFile
from faam_review.formats.scans import find_scans, pages_of, read_scan
from faam_review.vision.page.scan import Scan

MIDDLE_GREY = 128


def scans_without(paths: Sequence[Path], leave_out: Sequence[str]) -> list[ScanFile]:
    """Those under `paths` whose names start with none of `leave_out`."""
    found, _ = find_scans(paths)
    return [scan for scan in found if not scan.name.startswith(tuple(leave_out))]


def images_of(scans: Sequence[ScanFile]) -> Iterator[Image]:
    """BGR."""
    for scan in scans:
        yield Scan(read_scan(scan)).image


def masked_scans(folder: Path) -> list[tuple[Image, Mask]]:
    """Each X_source.png with its ink, which is black in X_target.png."""

    def read(path: Path) -> Scan:
        return Scan(read_scan(pages_of(path)[0]))

    sources = sorted(folder.glob("*_source.png"))
    if not sources:
        raise ReviewError(f"{folder} has no files named like X_source.png.")
    targets = [path.with_name(path.name.replace("_source", "_target")) for path in sources]
    pairs = zip(sources, targets, strict=True)
    return [(read(source).image, read(target).grey() < MIDDLE_GREY) for source, target in pairs]
