"""A simulated ship, broker and office in one process."""
