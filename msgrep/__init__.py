"""Indexed corpus search. docs/python.md describes the public names, which are those in `__all__`."""

__version__ = "0.1.0"
