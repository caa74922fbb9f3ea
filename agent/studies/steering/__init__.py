"""Track keeping, simulated."""
