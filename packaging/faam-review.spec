# PyInstaller's recipe. It has only been tried on Linux.
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules
from PySide6.QtCore import QSize
from PySide6.QtGui import QImageReader

LEFT_OUT = ["torch", "transformers", "optuna", "onnx", "distributed", "dask", "verovio", "tkinter", "pytest", "sympy"]
"""The extras, and what the libraries import but never need here."""

root = Path(SPECPATH).parent
icon = None
if sys.platform != "linux":  # There the desktop entry has the icon. PyInstaller converts a PNG for the others.
    icon = str(Path(workpath, "icon.png"))
    reader = QImageReader(str(root / "resources" / "icon.svg"))
    reader.setScaledSize(QSize(256, 256))
    reader.read().save(icon)

analysis = Analysis(
    [str(root / "faam_review" / "__main__.py")],
    pathex=[str(root)],
    datas=[
        (str(root / "resources"), "faam_review/resources"),
        *collect_data_files("docx", include_py_files=True),  # Its path to a template leads through a folder of code.
    ],
    hiddenimports=[
        *collect_submodules("skimage.morphology", lambda name: "tests" not in name),
        *collect_submodules("imagecodecs"),  # It loads its codecs by name.
    ],
    excludes=LEFT_OUT,
)
# On macOS a console program's bundle is background-only: no Dock icon, menu bar or keyboard. Without a console it
# still prints when it is started from a terminal. On Windows it would not, so there the console stays, and is hidden
# when the program is started by a double click.
program = EXE(
    PYZ(analysis.pure),
    analysis.scripts,
    name="faam-review",
    exclude_binaries=True,
    icon=icon,
    console=sys.platform != "darwin",
    hide_console="hide-early" if sys.platform == "win32" else None,
)
folder = COLLECT(program, analysis.binaries, analysis.datas, name="faam-review")
if sys.platform == "darwin":
    BUNDLE(folder, name="FAAM Review.app", icon=icon)
