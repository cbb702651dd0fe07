"""After a fix to one mark, find the same case elsewhere in the volume, and fix all at once.

`traits` says what is alike, `candidates` keeps what each page has to compare, and `offers` searches and edits.
"""
