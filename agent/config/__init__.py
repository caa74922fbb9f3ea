"""The TOML configuration: its models, and a loader whose errors name the line."""
