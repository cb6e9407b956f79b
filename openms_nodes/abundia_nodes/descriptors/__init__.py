"""The nodes as other platforms describe a tool, each generated from the declarations."""
