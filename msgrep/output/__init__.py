"""Records as grep lines, concordances, tables, JSON and CSV."""
