"""What a project keeps. Start at `project.Project`, which offers it as pages, marks, corrections and edits.

records/    the typed operations behind `Project`, one module for each kind of record
files/      the files around the database: the cache, those that methods need, and the user's own
work/       the statements behind the rows, by which colleagues' work is merged
upgrades/   projects of earlier releases
database/   the SQLite file, its tables and their rows

No SQL and no row leaves this package, and nothing in it analyses a page.
"""
