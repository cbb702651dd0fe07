"""The small file that holds a person's work without the scans, and the checks on work that comes from elsewhere."""
