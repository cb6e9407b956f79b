"""Protein abundances per sample."""
