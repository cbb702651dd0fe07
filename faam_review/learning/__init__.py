"""Everything that learns or measures: the SVM, the networks' training, the simulator, symbols, the pixel classifier.

It may use `core` and `vision`, and knows nothing of a project.
"""
