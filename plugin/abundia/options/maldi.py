"""Options for measuring the peptides of known proteins in MALDI spectra."""

from dataclasses import dataclass

from abundia.options.declaration import Options, option


@dataclass(frozen=True, kw_only=True)
class MaldiOptions(Options):
    """Which peptides are expected, and which peaks stand for them.

    Examples
    --------
    >>> options = MaldiOptions(mass_tolerance=0.2, variable_modifications=("Oxidation (MP)",))
    """

    mass_tolerance: float = option(
        1.0, "Largest difference between a peak and its peptide, in daltons.", minimum=0, maximum=5
    )
    signal_to_noise: float = option(
        5.0, "Smallest height of a peak in a profile spectrum, over the noise.", minimum=0
    )
    enzyme: str = option("trypsin", "The protease, such as trypsin, lys-c or glu-c.")
    missed_cleavages: int = option(0, "Most missed cleavages in a peptide.", minimum=0, maximum=4)
    fixed_modifications: tuple[str, ...] = option(
        ("Carbamidomethyl (C)",),
        "Modifications of every such residue, as 'Unimod name (residues)' or '+57.0215 (C)'; "
        "'none' says there are none.",
    )
    variable_modifications: tuple[str, ...] = option(
        (), "Modifications of any number of such residues, as in 'Oxidation (MP)'."
    )
