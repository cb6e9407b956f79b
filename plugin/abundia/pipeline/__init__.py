"""The stages in order, one module per command; no mathematics."""
