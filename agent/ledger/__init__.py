"""The vessel's SQLite file: minutes, the chain of records, and what is derived from them."""
