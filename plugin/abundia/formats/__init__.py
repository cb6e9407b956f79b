"""One module per file format; the only place that opens files."""
