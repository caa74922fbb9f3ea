"""Users' tables to entries and minutes. One reader serves them all."""
