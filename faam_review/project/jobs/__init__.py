"""What both front ends call: import, detect, train, evaluate and export.

A job is a plain function that takes a `Progress`, returns what there is to tell, and neither prints nor asks.
It may use `review`, `batch` and the store's typed operations.
"""
