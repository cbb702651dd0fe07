"""The glossary's nouns, such as `Box`, `Pixels`, `Label`, `Mark` and `Page`, with settings, progress and errors.

Every other package may import these. They import no other, and read and write no file.
"""
