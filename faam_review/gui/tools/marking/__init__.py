"""The parts of the tool that does nearly all: what a drag means, handles, and larger and smaller."""
