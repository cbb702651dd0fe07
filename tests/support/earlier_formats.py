"""Take a closed project back to the tables of an earlier format."""

import sqlite3
from contextlib import closing


def as_format_2(folder):
    with closing(sqlite3.connect(folder / "project.sqlite")) as db:
        db.executescript(
            """ALTER TABLE history DROP author; ALTER TABLE history DROP time; ALTER TABLE history DROP said;
            DROP TABLE statements; DROP TABLE subjects; DROP TABLE rivals; DROP TABLE contents;
            PRAGMA user_version = 2"""
        )
