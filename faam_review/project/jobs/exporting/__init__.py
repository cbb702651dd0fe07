"""Export a project. To add a format, write a function and list it in `FORMATS`, both in `formats.py`.

This package gathers what is to be written, and puts the files in place. The syntax of a format, which needs no
project, belongs in `faam_review.formats`.
"""
