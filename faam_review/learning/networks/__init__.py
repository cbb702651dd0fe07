"""What the shipped networks learn from, and their training. Start at a module that is named for training.

It may use `simulator` and `svm`. Training needs the extra `train`, but `habits` and the lessons do not.
"""
