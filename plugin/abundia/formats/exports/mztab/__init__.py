"""Writing mzTab 1.0.0."""
