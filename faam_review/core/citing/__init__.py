"""The nouns with which a mark is cited. Start at `pages.NumberedPage`, which gives a mark's `Citation`."""
