"""Training of the separator network. Needs the extra `train`."""
