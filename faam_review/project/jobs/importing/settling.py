"""Bring every claim, old or new, to the page where it belongs, and tell the user what was done."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from faam_review.core.marks import CLEAN
from faam_review.core.pages import Page, Size
from faam_review.core.progress import Progress
from faam_review.core.text import counted
from faam_review.formats.annotations.ground_truth import LabelledPage
from faam_review.formats.annotations.phantoms import drop_outside
from faam_review.project.jobs.importing import placing
from faam_review.project.jobs.importing.matching import names
from faam_review.project.jobs.importing.matching.matcher import Doubt, Matcher, Verdict
from faam_review.project.jobs.importing.matching.sizes import UPRIGHT, orientation_onto
from faam_review.project.jobs.importing.summary import Summary
from faam_review.project.store.project import Project
from faam_review.project.store.records.claims import Claim

CLAIMS_A_TRANSACTION = 50
"""Few, so that the window need not wait for the store."""
MOST_VOLUMES_NAMED = 4
"""In a message on a name that many scans have."""
KEPT = "Its annotations are kept for export."
REMEDY = (
    "To choose, give the ground-truth file the volume's name or put it in the volume's folder, and import it again."
)


_Stated = tuple[str, str, Size | None]


def _stated(claim: Claim) -> _Stated:
    """All that its file says to tell the image."""
    return claim.subset, claim.file_name, claim.size


def _named(page: Page) -> str:
    return f"{page.name} in {page.volume}"


def _sizes(claim: Claim, page: Page) -> str:
    width, height = claim.size or (0, 0)
    return f"{claim.title} is stated as {width:,} × {height:,} and its scan is {page.width:,} × {page.height:,}"


def _why_held_back(claim: Claim, verdict: Verdict) -> str:
    page = verdict.pages[0]
    if verdict.doubt is Doubt.MISFIT:
        return f"{_sizes(claim, page)}, which is no mere scale. Its annotations are only kept for export."
    if verdict.doubt is Doubt.SEVERAL_SCANS:
        some = ", ".join(map(_named, verdict.pages[:MOST_VOLUMES_NAMED]))
        return f"{claim.title} could be any of {len(verdict.pages)} scans, such as {some}. {KEPT} {REMEDY}"
    if verdict.doubt is Doubt.SEVERAL_IMAGES:
        return (
            f"{claim.title} could be {_named(page)}, but so could another image of the ground truth. {KEPT} "
            "Put the scans in folders that are named as in the ground truth."
        )
    return f"{claim.title} has no scan: {_named(page)} seems to be of another volume. Its annotations wait for it."


def _are_one_image(one: Claim, other: Claim) -> bool:
    """For two claims of one name and size, neither of which has a scan."""
    if one.source == other.source:
        return one.repeat == other.repeat
    path = names.stated_path(one.file_name)
    is_vague = names.is_common(names.stem_of(path.name)) and not names.folders_of(path.parent.parts)
    return not is_vague or one.shares_marks(other) or not other.source


def _recall_pages(new: Iterable[Claim], old: list[Claim]) -> None:
    """Tell each claim that is being imported again which page has held it."""
    earlier = {claim.entry: claim for claim in old}
    for claim in new:
        was = earlier.get(claim.entry)
        # Tools call every export the same, so a file that has nothing in common with what it was is a new one.
        if was and (was.shares_marks(claim) or was.sample == claim.sample):
            claim.page = was.page


class _Settling:
    def __init__(self, project: Project, new: dict[Claim, LabelledPage], summary: Summary) -> None:
        self.project = project
        self.new = new
        self.summary = summary
        self.written = project.written
        self.pages = {page.id: page for page in project.pages(without_scans=True)}
        self.old = [claim for claim in project.claims.all() if claim.page in self.pages]
        self.matched: set[int] = set()
        """The ids of the scans that claims have been put on."""
        self.waiting: dict[_Stated, list[Claim]] = defaultdict(list)
        """The claims on pages without scans, by what they state."""
        self.namesakes: dict[_Stated, list[Claim]] = defaultdict(list)
        """All claims, by what they state."""
        _recall_pages(new, self.old)
        for claim in [*self.old, *new]:
            self.namesakes[_stated(claim)].append(claim)
        scans = [page for page in self.pages.values() if page.root]
        self.verdicts = Matcher(scans, [*self.old, *new]).verdicts()

    def _holder(self, claim: Claim) -> Page:
        return self.pages[claim.page or 0]

    def _scan(self, claim: Claim) -> Page | None:
        """The page where a claim belongs, if that is beyond doubt."""
        verdict = self.verdicts[claim]
        if not verdict.doubt:
            return verdict.pages[0]
        if verdict.doubt is Doubt.SEVERAL_SCANS:
            # The same file under another name, or in another place, has said which.
            twins = [other for other in self.namesakes[_stated(claim)] if claim.shares_marks(other)]
            chosen = {self.verdicts[twin].pages[0].id for twin in twins if not self.verdicts[twin].doubt}
            pages = [page for page in verdict.pages if page.id in chosen]
            return pages[0] if len(pages) == 1 else None
        return None

    def _go_through_old(self) -> list[Claim]:
        """Note the old claims that go on waiting, and return those that are on the wrong page."""
        moving = []
        for claim in self.old:
            scan = self._scan(claim)
            holder = self._holder(claim)
            if scan is None and not holder.root:
                self.waiting[_stated(claim)].append(claim)
                if self.summary.pages and self.verdicts[claim].doubt not in (Doubt.NO_SCAN, Doubt.OTHER_VOLUME):
                    self._tell_why(claim)
            elif scan is None or scan.id != holder.id:
                moving.append(claim)
        return moving

    def run(self, progress: Progress) -> None:
        work = [*self._go_through_old(), *self.new]
        for first in range(0, len(work), CLAIMS_A_TRANSACTION):
            progress(first / len(work), "Importing the ground truth")
            with self.project.transaction():
                for claim in work[first : first + CLAIMS_A_TRANSACTION]:
                    if claim in self.new:
                        self._place(claim, self.new.pop(claim))
                    else:
                        self._move(claim)
        self.summary.matched = len(self.matched)

    def _move(self, claim: Claim) -> None:
        holder = self.project.page(self._holder(claim).id)
        scan = self._scan(claim)
        if placing.is_worked_on(self.project, holder):
            truly = f"is {_named(scan)}" if scan else "is of another volume"
            self.summary.doubts.append(
                f"{claim.title} was taken for {_named(holder)}, but {truly}. That page has been worked on, so the "
                "annotations were left there: check it, and import the file again."
            )
            return
        if holder.root:
            self.summary.notes.append(f"{claim.title} was taken for {_named(holder)}, and has been taken off it again.")
        self._place(claim, placing.lift(self.project, holder, claim))

    def _place(self, claim: Claim, labelled: LabelledPage) -> None:
        scan = self._scan(claim)
        size = claim.size or (scan.scan.size if scan else None)
        if size and (outside := drop_outside(labelled, size)):
            self.summary.notes.append(f"{claim.title}: left out {counted(outside, 'annotation')} off the page.")
        orientation = self._fit(claim, labelled, scan) if scan else UPRIGHT
        page = scan or self._hold_back(claim)
        placed = placing.put(self.project, page, replace(claim, orientation=orientation), labelled, self.written)
        self.summary.marks += placed.added
        self.summary.known += placed.known
        if placed.problem:
            self.summary.problems.append(placed.problem)

    def _fit(self, claim: Claim, labelled: LabelledPage, page: Page) -> int:
        """Carry the marks onto the scan, and return the orientation that it took."""
        self.matched.add(page.id)
        if self.verdicts[claim].by_name_alone:
            file, _, _ = claim.title.partition(": ")
            folder = names.stated_path(claim.file_name).parent
            self.summary.notes.append(f"{file}: the folder {folder} was taken for {page.volume}, by the names in it.")
        if self.verdicts[claim].is_reduced_copy:  # That nothing was seen on it says nothing of the page.
            labelled.marks = [mark for mark in labelled.marks if mark.category != CLEAN]
            if not labelled.marks:
                labelled.review = {}
        if not claim.size or claim.size == page.scan.size:
            return UPRIGHT
        orientation = orientation_onto(claim.size, page) or UPRIGHT
        labelled.marks = [mark.carried(claim.size, orientation, page.scan.size) for mark in labelled.marks]
        how = "scaled" if orientation == UPRIGHT else "turned"
        self.summary.notes.append(f"{_sizes(claim, page)}. Its annotations were {how} to fit.")
        return orientation

    def _tell_why(self, claim: Claim) -> None:
        verdict = self.verdicts[claim]
        if verdict.doubt is Doubt.NO_SCAN:
            self.summary.notes.append(f"{claim.title} has no scan. {KEPT}")
        else:
            self.summary.doubts.append(_why_held_back(claim, verdict))

    def _hold_back(self, claim: Claim) -> Page:
        """The page without a scan on which a claim is to wait."""
        self._tell_why(claim)
        self.summary.waiting += 1
        waiting = self.waiting[_stated(claim)]
        if same := next((other for other in waiting if _are_one_image(claim, other)), None):
            return self._holder(same)
        page_id = self.project.imports.add_page_without_scan(claim.file_name, claim.size)
        page = self.project.page(page_id)
        self.pages[page.id] = page
        waiting.append(replace(claim, page=page.id))
        return page


def settle(project: Project, new: dict[Claim, LabelledPage], summary: Summary, progress: Progress) -> None:
    """The result does not depend on the order in which scans and ground truth have come. `new` is used up."""
    _Settling(project, new, summary).run(progress)
