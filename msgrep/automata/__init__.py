"""Readable constructions of the classic text automata. Imports nothing from the rest of msgrep."""
