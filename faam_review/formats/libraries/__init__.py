"""Read a volume that a library publishes by IIIF. All that comes from there is a stranger's text.

`links` makes an address of what the user has pasted, and `lookup` a `Volume` of what is found at it. `describing` says
how that is cited. `images` fetches a page at its full size, by what its `image_service` offers. Every request goes
through `web`, which is the only module that uses the network.
"""
