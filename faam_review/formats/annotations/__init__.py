"""Ground truth in the files of annotation tools: COCO and CVAT both ways, labelme and VIA only inwards.

Every reader gives a `GroundTruth`, and every writer takes one. A new reader is listed in `truth_files`.
May import `formats.scans`, `formats.files` and `core`.
"""
