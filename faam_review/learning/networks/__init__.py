"""What the separator, the recognizer and the binarizer learn from, and their training. Start at a `*_training` module.

It may use `simulator` and `svm`. A module that imports PyTorch needs the extra `train`; `habits` and the lessons do not.
"""
