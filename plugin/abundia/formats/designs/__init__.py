"""Readers of experimental designs."""
