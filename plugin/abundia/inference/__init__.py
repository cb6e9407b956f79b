"""Protein inference from abundance."""
