"""Projects, and all that the window and the command line do with them. No Qt, and no printing.

jobs/     import, detect, train, evaluate and export: what both front ends call
citing/   where marks are: bars, their numbers, page labels and volumes
review/   a page under review: its analysis, labels, edits and findings
batch/    work on many pages at once
store/    what a project keeps, and all SQL

Imports point down this list. `batch` and `store` know nothing of each other.
"""
