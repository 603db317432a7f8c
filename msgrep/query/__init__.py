"""Patterns, and the searches that answer them. Yields records, prints nothing."""
