"""A catalogue of marks, for a reader: `contents` says what is in it, and `web_page` and `word` each set it."""
