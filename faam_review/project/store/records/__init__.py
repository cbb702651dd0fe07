"""Typed operations on the database, one module for each kind of record. `Project` holds them; none knows of it."""
