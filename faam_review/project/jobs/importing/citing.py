"""Carry what a page is cited by through an export and back: its mended bars, its label and its volume's description."""

from dataclasses import replace
from typing import Any

import numpy as np

from faam_review.core.carrying import UPRIGHT
from faam_review.core.citing.description import Description
from faam_review.core.citing.numbers import Count
from faam_review.core.citing.page_bars import PageBars
from faam_review.core.pages import Page
from faam_review.formats.annotations.unmarked import SAID
from faam_review.project.store.project import Project
from faam_review.project.store.records.claims import Claim

KEYS = ("bars", "label", "volume")


def citing_of(project: Project, page: Page) -> dict[str, Any]:
    """Only what the user has said. Bars that were merely found are found again."""
    if not page.root:
        return {}
    citing = project.citing
    bars = citing.edited_bars([page]).get(page.id)
    said = (bars and bars.to_json(), citing.labels([page]).get(page.id), citing.description(page.volume).to_json())
    return {key: value for key, value in zip(KEYS, said, strict=True) if value}


def _fitted_bars(stored: Any, claim: Claim, page: Page) -> PageBars:
    """They are tried out here, since spoilt ones would otherwise fail whenever the page is opened."""
    if claim.orientation != UPRIGHT:
        raise ValueError("the scan is turned")
    width, height = claim.size or page.scan.size
    bars = PageBars.from_json(stored).scaled(page.width / width, page.height / height)
    try:
        with np.errstate(all="raise"):
            is_on_the_page = all(system.space > 0 and system.box.meets(page.box) for system in bars.systems.systems)
            bars.numbered(Count())
    except ArithmeticError:
        is_on_the_page = False
    if not is_on_the_page:
        raise ValueError("a system is not on the page")
    return bars


def take_citing(project: Project, page: Page, claim: Claim, review: dict[str, Any]) -> Claim:
    """The reverse of `citing_of`. What the project already has stays. Returns the claim as it is to be kept."""
    raw = dict(claim.raw)
    said = raw.pop(SAID, {}) | {key: review[key] for key in KEYS if key in review}
    if not page.root:
        return replace(claim, raw=raw | {SAID: said}) if said else claim
    bars = _fitted_bars(said["bars"], claim, page) if "bars" in said else None
    description = Description.from_json(said.get("volume", {}))
    if bars:
        project.citing.import_bars(page, bars)
    if said.get("label"):
        project.citing.import_label(page, str(said["label"]))
    if description.to_json():
        project.citing.import_description(page.volume, description)
    return replace(claim, raw=raw)
