"""The automaton over one block of bytes: build, pack, read. Knows no files."""
