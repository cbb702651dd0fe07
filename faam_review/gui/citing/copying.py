"""Put citations on the clipboard, as plain text and with the transcriptions in italics."""

from collections.abc import Callable, Sequence
from functools import partial
from html import escape
from itertools import groupby

from PySide6.QtCore import QMimeData
from PySide6.QtWidgets import QApplication

from faam_review.core.citing.citation import Citation
from faam_review.core.citing.description import listed
from faam_review.core.marks import Mark
from faam_review.core.text import counted
from faam_review.gui.citing.bar_tool import BarTool
from faam_review.gui.state.citing import COUNTING
from faam_review.gui.state.window_state import WindowState
from faam_review.project.citing.citations import cite_marks


def _marked_up(citation: Citation) -> str:
    words = f"<i>{escape(citation.transcription)}</i>" if citation.transcription else ""
    return f"{escape(citation.where)}: {words}{escape(citation.after_transcription)}"


def _lines(
    citations: Sequence[Citation], source_of: Callable[[str], str], line_of: Callable[[Citation], str]
) -> list[str]:
    """Several marks of a volume stand under its source, which is then given once."""
    if len(citations) == 1:
        return [listed(source_of(citations[0].source), line_of(citations[0]))]
    lines: list[str] = []
    for source, of_one_volume in groupby(citations, lambda citation: citation.source):
        lines += filter(None, [source_of(source), *map(line_of, of_one_volume)])
    return lines


def _caveat(citations: Sequence[Citation], problems: Sequence[str]) -> str:
    if problems:
        return f"Not all bars could be counted. {problems[0]}"
    advice = []
    if any(citation.bars and not citation.is_confirmed for citation in citations):
        advice.append(f"Bar numbers are not checked yet: see Cite > {BarTool.title} ({BarTool.key}).")
    if any(not citation.is_labelled for citation in citations):
        advice.append("For printed page numbers, see Cite > Label pages.")
    return " ".join(advice)


def _put_on_clipboard(state: WindowState, cited: tuple[list[Citation], list[str]]) -> None:
    citations, problems = cited
    state.citing.reread()
    data = QMimeData()
    data.setText("\n".join(_lines(citations, str, lambda citation: citation.line)))
    data.setHtml('<meta charset="utf-8">' + "<br>".join(_lines(citations, escape, _marked_up)))
    QApplication.clipboard().setMimeData(data)
    what = counted(len(citations), "citation")
    if len(citations) == 1:
        what = f"“{'… ' if citations[0].source else ''}{citations[0].line}”"
    state.told.emit(f"Copied {what}. {_caveat(citations, problems)}".strip())


def copy_citations(state: WindowState, marks: Sequence[tuple[int, Mark]]) -> None:
    """Each mark comes with the id of its page. Pages that their numbers wait for are searched first."""
    if not marks:
        state.told.emit("Select a mark to copy its citation.")
        return
    work = partial(cite_marks, state.project, marks)
    state.jobs.start("citations", work, partial(_put_on_clipboard, state), title=COUNTING)
