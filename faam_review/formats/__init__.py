"""Files in and out: scans, ground truth, models, exports and reports."""
