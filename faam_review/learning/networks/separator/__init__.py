"""The network that tells handwriting from print: its tiles, its training, and its rounding to 8 bits."""
