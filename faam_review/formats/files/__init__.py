"""Files of any format: `reading` text leniently, and `writing` whole or not at all, past the `guard`.

The bottom of `formats`, which may import only `core`.
"""
