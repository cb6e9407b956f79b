"""The tables and records that every stage shares."""
