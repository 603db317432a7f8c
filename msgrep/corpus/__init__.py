"""Walks a directory, and unpacks and decodes its files into text."""
