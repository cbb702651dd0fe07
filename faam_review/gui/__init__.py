"""The window. No other package imports Qt.

`window` wires the parts together, `actions` declares what can be asked for, and `state` holds what is open. The rest
shows that state and passes on the user's intent. The rules of an edit are in `project`.
"""
