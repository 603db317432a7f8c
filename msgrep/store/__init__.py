"""The index file: layout, manifest, update, freshness, parallel build."""
