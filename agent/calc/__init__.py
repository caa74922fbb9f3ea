"""Physics and accounting as pure numpy functions: no I/O and no clock. docs/model.md gives the methods."""
