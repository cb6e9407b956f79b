"""Peptide intensities from MALDI spectra of known proteins.

It is not called `maldi`, because a package of that name would hide the function `abundia.maldi`.
"""
