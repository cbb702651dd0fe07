"""Cite a project's marks: find each page's bars once, count through a volume, and mend what was found."""
