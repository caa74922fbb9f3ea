"""Fuel granted, bought and burned, and the norm, side by side. The ship and the office share it."""
