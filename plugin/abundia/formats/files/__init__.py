"""Streams, encodings, delimited text, workbooks, XML, and whole-or-nothing output."""
