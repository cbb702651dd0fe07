"""Windows that open for one task, one to a file. None blocks the event loop, and each is deleted when it closes.

A dialog may use tools, the canvas, the state and widgets. Panels and actions open dialogs, never the reverse.
"""
