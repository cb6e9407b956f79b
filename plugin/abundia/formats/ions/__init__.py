"""Readers of measured ions."""
