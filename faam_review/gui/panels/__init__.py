"""The areas that views are put together from: the page list, the three tabs, "To check" and the status bar.

A panel shows the `WindowState`, and hands edits to `state.do` and slow work to `state.jobs`. The rules are in
`project`. It may use other panels, dialogs, tools, the canvas and widgets, but no view, action or window.
"""
