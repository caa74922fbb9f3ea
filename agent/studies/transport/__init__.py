"""Which route to run, and with what payload."""
