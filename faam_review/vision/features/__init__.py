"""The numbers by which the SVM judges a component.

`outline` and `tone` have the thesis's 40, which `thesis` puts together. `context` has those that only cut ink has.
Each feature is one decorated function, and its column stands where the function does. Stored models depend on the
names and their order, so a new feature goes at the end of `context.py`. What the features of a file share is
measured once, in `geometry`, `grey_levels` and `surroundings`. Analyses are cached by the program's version: raise
`shipped.VERSION` with any change here.

It may import `components`, `page` and `core`.
"""
