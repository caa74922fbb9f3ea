"""Readings to minutes. Live ports and replayed logs take this same path."""
