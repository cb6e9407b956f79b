"""Peptide features, and learners that predict a peptide's response from them."""
