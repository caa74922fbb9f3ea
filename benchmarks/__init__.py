"""Measurements for the docs. Each module is run with `python -m`."""
