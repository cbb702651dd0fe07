"""One side of a conflict: whose it is, when it was made, its picture and its words."""

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QImage, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from faam_review.gui.widgets.parts import column, text, tip
from faam_review.gui.widgets.short_text import ShortText
from faam_review.project.merging.wording import Version

PICTURE = QSize(140, 112)
"""Points. Two fit in the panel, and they grow with it."""
LONGEST_WORDS = 160
"""Characters that are shown. The tooltip has more."""
LONGEST_TIP = 2000


class _Picture(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.image = QImage()
        policy = QSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        policy.setHeightForWidth(True)
        self.setSizePolicy(policy)

    def sizeHint(self) -> QSize:
        return PICTURE

    def heightForWidth(self, width: int) -> int:
        return width * PICTURE.height() // PICTURE.width()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.fillRect(self.rect(), self.palette().base())
            painter.drawImage(self.rect(), self.image)


class VersionCard(QWidget):
    clicked = Signal()

    def __init__(self, side: str) -> None:
        """`side` is "Mine" or "Theirs"."""
        super().__init__()
        self._side = side
        self.by = ShortText()
        font = self.by.font()
        font.setBold(True)
        self.by.setFont(font)
        self.when = text(wrap=False, quiet=True, scale=0.9)
        self.picture = _Picture()
        self.words = text()
        self.words.setAlignment(Qt.AlignmentFlag.AlignTop)
        for label in (self.by, self.when, self.words):
            label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)  # Both cards stay as wide.
        layout = column(self.by, self.when, self.picture, self.words)
        layout.setStretchFactor(self.words, 1)
        layout.setSpacing(2)
        self.setLayout(layout)

    def show_version(self, version: Version, has_picture: bool) -> None:
        self.by.setText(f"{self._side}: {version.by}" if version.by else self._side)
        self.when.setText(version.when or "no time recorded")
        is_long = len(version.words) > LONGEST_WORDS
        self.words.setText(version.words[:LONGEST_WORDS] + "…" if is_long else version.words)
        self.setToolTip(tip("\n".join(filter(None, (version.by, version.when, version.words[:LONGEST_TIP])))))
        self.picture.setVisible(has_picture)
        self.show_picture(QImage())

    def show_picture(self, image: QImage) -> None:
        self.picture.image = image
        self.picture.update()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.clicked.emit()
