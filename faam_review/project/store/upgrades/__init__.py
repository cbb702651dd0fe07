"""Bring a project of an earlier release up to date as it is opened. This works on rows, and may read scans."""
