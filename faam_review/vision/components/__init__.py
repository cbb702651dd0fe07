"""From ink and a likelihood to components.

`cutting` makes them, with `rings` to part what a musician counts apart. `connected` holds them.
It may import `separators`, `page` and `core`.
"""
