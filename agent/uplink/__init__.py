"""The message format, and the publisher that sends the ledger ashore."""
