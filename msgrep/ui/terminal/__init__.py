"""The drill-down in a terminal."""
