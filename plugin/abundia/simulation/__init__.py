"""Seeded experiments with a known truth."""
