"""The adapters that make Abundia's commands TOPP tools. Nothing here is public Python API."""
