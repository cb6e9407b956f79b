"""Readers of search results."""
