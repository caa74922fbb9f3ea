"""The main dimensions of a ship to be built."""
