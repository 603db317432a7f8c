"""One drill-down state model, with a terminal view and a web view of it."""
