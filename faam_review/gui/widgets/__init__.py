"""Parts that know nothing of a project: they show what they are given, and tell what the user did by signals.

They may use Qt, `core` and the parts of a report, and nothing of `project` or of the rest of `gui`.
"""
