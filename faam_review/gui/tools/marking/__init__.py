"""The parts of the tool that does nearly all: what a drag means, handles, larger and smaller, and a closer look."""
