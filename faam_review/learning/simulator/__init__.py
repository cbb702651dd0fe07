"""Seeded simulation of marked pages, with exact pixel truth. It may use `core` and `vision`.

`page.simulate` puts print, writing, age and a scanner together, and `found_ink` gives the writing alone. `musician`
says what is written where, `hand` and `signs` give the pen's path, and `pens` its ink. The bare ranges and chances in
these modules describe what is drawn, and were set by eye beside real pages.
"""
