"""Projects: the store, edits and undo, the cache, and the jobs that the window and the command line share."""
