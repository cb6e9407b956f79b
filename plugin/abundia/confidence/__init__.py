"""Decoys, probabilities and q-values of peptide-spectrum matches."""
