"""The `cnn` binarizer: the pages that it learns from, the damage done to them, and its training."""
