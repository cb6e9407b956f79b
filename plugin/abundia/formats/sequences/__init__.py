"""FASTA, and the notations of modified peptides."""
