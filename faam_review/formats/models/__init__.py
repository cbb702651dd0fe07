"""The files of what was learnt or tuned: SVMs, presets and classifiers of symbols, with the sets that train those.

Reading one never runs code from it. Of all the formats, only these may import `learning`.
"""
