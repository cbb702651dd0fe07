"""How the paper lies in a scan: its angle, its polarity and its area."""
