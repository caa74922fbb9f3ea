"""Accounts to rows, and rows to each output format."""
