"""Marks for readers and for other programs, in formats that are only written: tables, catalogues, figures, SVG,
MEI, IIIF and PDF.

A module here makes a document of labelled pages. `project.jobs.exporting` lists the formats and writes the files.
May import `formats.annotations`, `formats.scans`, `formats.files` and `core`.
"""
