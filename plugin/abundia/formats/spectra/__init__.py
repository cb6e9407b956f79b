"""Readers of spectra."""
