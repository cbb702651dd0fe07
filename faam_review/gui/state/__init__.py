"""What is open, shown and selected, and the background work that fills it in.

There is no widget here. Widgets listen to this state's signals, and make their edits through `WindowState.do`.
"""
