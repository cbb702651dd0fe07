"""Arrays in, arrays out: from a scan to its components, their features and the marks that they make.

`pipeline` runs the steps in order: `page`, `binarizers` and `separators`, `components`, `features`. Nothing here knows
of labels, models or projects, and the only files read are networks' weights. It may import `core` and `shipped`.
"""
