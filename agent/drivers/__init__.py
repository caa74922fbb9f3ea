"""Bytes to readings. Nothing here writes to a navigation port."""
