"""The SQLite file: its connection, tables, rows and history. Only the store may import this."""
