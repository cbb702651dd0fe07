"""Rebuild what is shipped in `resources`. Only the `rebuild` commands come here, with the extra `train`."""
