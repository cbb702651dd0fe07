"""The network that tells barlines from stems: what it learns from, and its training."""
