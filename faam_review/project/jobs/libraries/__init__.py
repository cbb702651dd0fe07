"""Pages from libraries. `ordering` notes in the project which are wanted, and `fetching` brings them, one at a time.

All that a fetch needs is in the project, so any later run can take it up. `linked` does both, for `init`.
"""
