"""The network that groups strokes into marks: its lessons, its training, and a project's habits on top of it."""
