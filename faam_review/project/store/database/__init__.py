"""The SQLite file: its connection, tables, rows and their changes. Only the store may import this."""
