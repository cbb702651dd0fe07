"""What the user can ask for. Each action is declared once, in the file of its menu.

The menu bar, the toolbar and the list of shortcuts are all made from those declarations. A menu is handed the parts
that it acts on, and knows nothing of the main window.
"""
