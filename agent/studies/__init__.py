"""Desk studies. The daemon never imports them, and they need the `studies` extra."""
