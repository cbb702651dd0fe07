"""The files around a project's database: the cache, those that methods need, and the user's own. No SQL."""
