"""What kind a mark is: glyphs, their descriptors and likeness, and the classifiers of Carvalho 2022.

It may use `core` and `vision`. Only `transformer` and `backbone` reach the network or a model's folder.
`fine_tuning` and `slimming` need PyTorch to be imported; the rest must import without the extra `symbols`.
"""
