"""Tell which scan each image of the ground truth is, from names, folders and sizes. It changes nothing.

Start at `matcher.Matcher`.
"""
