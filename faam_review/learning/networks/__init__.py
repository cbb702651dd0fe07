"""What the separator, the recognizer and the binarizer learn from, and their training. Start at a `*_training` module.

It may use `simulator` and `svm`. Training needs the extra `train`, but `habits` and the lessons do not.
"""
