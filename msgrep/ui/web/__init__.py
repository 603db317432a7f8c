"""The drill-down in a browser. It needs the extra `web`."""
