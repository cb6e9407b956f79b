"""The stages that the public functions run in order; no mathematics."""
