"""The chain that leads from each version of the tables to the next."""

import zlib
from collections.abc import Callable, Iterable

from faam_review.project.store.database.connection import Database
from faam_review.project.store.database.schema import CITING, COLLEAGUES, FORMAT_VERSION, OUTDATED_PAGES
from faam_review.project.store.work.telling import tell_history

DAMAGE = (ValueError, KeyError, TypeError, AttributeError, zlib.error)
"""What rows that this program did not write may raise."""


def _run(database: Database, statements: Iterable[str]) -> None:
    for statement in statements:
        database.run(statement)


def _to_version_2(database: Database) -> None:
    _run(database, OUTDATED_PAGES)


def _to_version_3(database: Database) -> None:
    if not database.rows("SELECT 1 FROM sqlite_master WHERE name = 'bars'"):  # Only the later of version 2 have it.
        _run(database, CITING)
    _run(database, COLLEAGUES)
    database.run("SAVEPOINT telling")
    try:
        tell_history(database)
    except DAMAGE:  # The work is then whole, and only how it came about is unknown.
        database.run("ROLLBACK TO telling")


MIGRATIONS: dict[int, Callable[[Database], None]] = {1: _to_version_2, 2: _to_version_3}
"""By the version that each starts from."""


def migrate(database: Database) -> None:
    with database.transaction():
        for version in range(database.version, FORMAT_VERSION):
            MIGRATIONS[version](database)
            database.run(f"PRAGMA user_version = {version + 1}")
