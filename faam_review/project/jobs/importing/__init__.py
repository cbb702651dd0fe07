"""Bring scans and ground truth into a project. Start at `bringing_in.bring_in`.

`adding_scans` makes pages, and `truth_sources` reads the ground truth, each image of which becomes a claim.
`matching` tells which scan a claim is of, `settling` acts on that, and `placing` puts the marks on the page.
Scans and ground-truth files are only ever read.
"""
