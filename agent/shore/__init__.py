"""The office: its receiver, its store, and the fleet's accounts."""
