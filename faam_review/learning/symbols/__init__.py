"""What kind a mark is: glyphs, their descriptors and likeness, and the classifiers of Carvalho 2022.

It may use `networks`, `core` and `vision`. Only `transformer` and `backbone` reach the network or a model's folder.
`convolutions` and most of `training` need PyTorch to be imported; the rest must import without the extra `symbols`.
"""
