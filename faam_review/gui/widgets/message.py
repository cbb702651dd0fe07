"""Tell the user something, or ask a question, without stopping the window."""

from collections.abc import Callable, Mapping, Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QMessageBox, QPushButton, QWidget

DETAILS_SHOWN = 4
"""In a message itself. More could push its buttons off the screen."""
LONGEST_DETAIL = 500
"""Characters of each of those."""


def message(
    parent: QWidget,
    words: str,
    answers: Mapping[str, Callable[[], object]] | None = None,
    details: Sequence[str] = (),
    warning: bool = False,
) -> QMessageBox:
    """A dialog that does not block. With `answers` it is a question, and the first of them is the default."""
    box = QMessageBox(parent)
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.setWindowTitle("FAAM Review")
    box.setTextFormat(Qt.TextFormat.PlainText)
    _set_words(box, words, details)
    if answers:
        box.setIcon(QMessageBox.Icon.Question)
        _add_answers(box, answers)
    else:
        box.setIcon(QMessageBox.Icon.Information)
        box.addButton(QMessageBox.StandardButton.Ok)
    if warning:
        box.setIcon(QMessageBox.Icon.Warning)
    box.open()
    return box


def _set_words(box: QMessageBox, words: str, details: Sequence[str]) -> None:
    paragraphs = [words, *(detail[:LONGEST_DETAIL] for detail in details[:DETAILS_SHOWN])]
    if len(details) > DETAILS_SHOWN:
        paragraphs.append(f"There are {len(details) - DETAILS_SHOWN:,} more under Show Details.")
        box.setDetailedText("\n".join(details))
    box.setText("\n\n".join(paragraphs))


def _add_answers(box: QMessageBox, answers: Mapping[str, Callable[[], object]]) -> None:
    effects = {box.addButton(words, QMessageBox.ButtonRole.AcceptRole): effect for words, effect in answers.items()}
    box.addButton(QMessageBox.StandardButton.Cancel)
    box.setDefaultButton(next(iter(effects)))

    def answer(clicked: QPushButton) -> None:
        if clicked in effects:
            effects[clicked]()

    box.buttonClicked.connect(answer)
