"""Files in and out, in terms of `core`. Nothing here knows of a project or of the window.

Imports point down this list:

- `libraries`: volumes that are fetched by IIIF.
- `publishing`: marks for other programs and readers. `report`: an evaluation. `models`: what was learnt or tuned.
- `annotations`: ground truth, which is both read and written.
- `scans`: finding and reading pages.
- `files`: reading text, and writing any file safely.
"""
