"""The SVM that judges components: from labels to samples, and from samples to a model.

It takes a page's `Analysis` and `Truth`, and gives arrays. It may use `core` and `vision`, and touches no file.
"""
