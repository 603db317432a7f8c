"""Compiled patterns. Each finds its occurrences in two ways: by walking a graph, and by scanning text."""
