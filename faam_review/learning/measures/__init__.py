"""How good a result is: of marks, of components and of ink, against the ground truth.

Boxes and arrays come in, and figures go out. It may use `core`, `vision` and `svm`, and touches no file.
"""
