"""What a click or a drag on the page does: one file a tool.

A tool is given places on the page, and asks `project` for the edit. To add one, subclass `Tool` in a new file and list
it below. It then has its menu entry, its button, its key and its line in the list of shortcuts.
"""

from faam_review.gui.tools.brush import Brush
from faam_review.gui.tools.cut import Cut
from faam_review.gui.tools.mark import MarkTool
from faam_review.gui.tools.polygon import PolygonTool
from faam_review.gui.tools.tool import Tool

TOOLS: tuple[type[Tool], ...] = (MarkTool, Cut, Brush, PolygonTool)
"""In the toolbar's order. The other tools are handed to the pointer by the panel or dialog that needs them."""
