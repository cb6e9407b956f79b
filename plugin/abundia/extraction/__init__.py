"""Spectral counts and ion abundances."""
