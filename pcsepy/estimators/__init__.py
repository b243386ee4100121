"""The front doors: each chooses among the parts of the one engine."""
