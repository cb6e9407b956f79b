"""Shares of a sample's molecules and of its protein mass, and copies per cell.

With a_k a group's abundance and M_k the molar mass of its leader,

    molar share = a_k / sum a,      mass share = a_k M_k / sum a M,
    copies      = mass share * m N_A / M_k,

where m is the protein mass of a cell. It is given, or follows from the proteomic ruler (Wiśniewski
et al. 2014): histones weigh as much as the DNA, so m = DNA per cell / the histones' share of the
summed signal. Contaminants are not of the cell, and are left out.
"""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from abundia.data.arrays import Flags, Floats
from abundia.data.journal import Journal, listed
from abundia.data.peptides import RESIDUE_MASS, WATER
from abundia.data.proteins import Protein, ProteinCatalogue
from abundia.data.quantities import Quantities
from abundia.errors import IncompatibleInputError, MissingOptionError, OptionError
from abundia.options.quantification import SHARE_OPTIONS, QuantificationOptions
from abundia.quantification.methods import AssignedIons
from abundia.stats.grouped import ratio

_DALTONS_PER_PICOGRAM = 6.02214076e11
# In daltons, for letters such as X.
_AVERAGE_RESIDUE = 110.0
_HISTONE_NAME = re.compile(
    r"(?:Isoform \S+ of )?(?:Core |Late |Probable )?histone (?:macro-?)?H(?:1|2A|2B|3|4|5)[\w./-]*"
    r"(?: type \S+)?(?: \(Fragment\))?",
    re.IGNORECASE,
)
_HISTONE_GENE = re.compile(
    r"H1-\d+|H(?:2A|2B|3|4)C\d+\w?|H2A[JXZ]\d?|H3-3[AB]|H[23][A-Z]?F[3A-Z][AB]?|HIST\dH\w+"
    r"|MACROH2A\d|HT[AB][12]|HTZ1|HH[TFO][12]",
    re.IGNORECASE,
)
_HISTONE_ENTRY = re.compile(r"H(?:1\w{0,2}|2[AB]\w{0,3}|3\w{0,2}|4\w?)_[A-Z\d]+")
# Histones are a few percent of a cell's protein. Outside these shares the sample is no whole cell.
_USUAL_HISTONE_SHARE = 0.001, 0.2
_NO_HISTONES = "Give -protein_per_cell instead"


def wants_shares(options: QuantificationOptions) -> bool:
    return any(getattr(options, name) for name in SHARE_OPTIONS)


def check_shares(options: QuantificationOptions, catalogue: ProteinCatalogue) -> None:
    """Refuse options that cannot work with this FASTA; cheap enough to call before any data."""
    if not wants_shares(options):
        return
    if options.protein_per_cell and options.dna_per_cell:
        raise OptionError("-protein_per_cell and -dna_per_cell each fix a cell's mass. Give one.")
    if options.method == "maxlfq":
        raise OptionError(
            "Shares and copies per cell need abundances that count molecules, which those of "
            "maxlfq do not. Choose -method latent or ibaq."
        )
    if (database := catalogue.database) is None:
        raise MissingOptionError(
            "Shares and copies per cell need the proteins' masses. Give -fasta."
        )
    if options.dna_per_cell and not any(is_histone(catalogue[a]) for a in database.accessions):
        raise IncompatibleInputError(
            f"{database.name}: -dna_per_cell needs histones, and no header names one. "
            f"{_NO_HISTONES}, or a FASTA with UniProt's headers."
        )


def is_histone(protein: Protein) -> bool:
    return bool(
        _HISTONE_NAME.fullmatch(protein.description)
        or _HISTONE_GENE.fullmatch(protein.gene)
        or _HISTONE_ENTRY.fullmatch(protein.entry_name)
    )


def molar_masses(sequences: Sequence[str]) -> Floats:
    """In g/mol, or NaN for "". They are monoisotopic, which is 0.06% below the average mass."""
    by_letter = np.array([RESIDUE_MASS.get(chr(code), _AVERAGE_RESIDUE) for code in range(128)])
    masses = (by_letter[np.frombuffer(s.encode(), np.uint8)].sum() or np.nan for s in sequences)
    return np.fromiter(masses, float) + WATER


def share_columns(
    groups: pd.DataFrame,
    quantities: Quantities,
    assigned: AssignedIons,
    catalogue: ProteinCatalogue,
    options: QuantificationOptions,
    journal: Journal,
) -> dict[str, Floats]:
    """`molar_share_`, `mass_share_` and perhaps `copies_` of each sample, by group."""
    leaders = [catalogue[name] for name in groups["accession"]]
    cellular = ~np.asarray(groups.get("contaminant", np.zeros(len(groups))), dtype=bool)
    mass = molar_masses([leader.sequence for leader in leaders])[:, None]
    amount = np.where(cellular[:, None], quantities.abundance, np.nan)
    if (lacking := np.isnan(mass[:, 0]) & np.isfinite(amount).any(axis=1)).any():
        journal.warn(
            f"The FASTA lacks {listed(groups['accession'][lacking], 3)}, so their mass is left out "
            "of the shares, and the others' are too high. Give the database that was searched."
        )
    matrices = {"molar_share": _shares(amount), "mass_share": _shares(amount * mass)}
    picograms: Floats | float = options.protein_per_cell
    if options.dna_per_cell:
        histone = cellular & np.array([is_histone(leader) for leader in leaders])
        share = _histone_share(
            _summed_signal(assigned), histone, cellular, quantities.samples, journal
        )
        picograms = options.dna_per_cell / share
        journal.info(
            f"By {histone.sum():,} groups of histones, a cell has {np.nanmedian(picograms):.3g} pg "
            f"of protein (from {np.nanmin(picograms):.3g} to {np.nanmax(picograms):.3g})."
        )
    if options.dna_per_cell or options.protein_per_cell:
        matrices["copies"] = matrices["mass_share"] * picograms * _DALTONS_PER_PICOGRAM / mass
    return {
        f"{kind}_{sample}": column
        for kind, values in matrices.items()
        for sample, column in zip(quantities.samples, values.T, strict=True)
    }


def _summed_signal(assigned: AssignedIons) -> Floats:
    """By the protein table's groups, and by sample."""
    assignment = assigned.assignment
    sums = assignment.sum_by_group(assignment.peptide_signals(assigned.signals))
    return sums[np.argsort(assignment.listed)]


def _shares(values: Floats) -> Floats:
    return ratio(values, np.nansum(values, axis=0), np.nan)


def _histone_share(
    signal: Floats, histone: Flags, cellular: Flags, samples: Sequence[str], journal: Journal
) -> Floats:
    """Of each sample's summed signal; NaN for a sample without histones."""
    share = ratio(signal[histone].sum(axis=0), signal[cellular].sum(axis=0))
    if not share.any():
        raise IncompatibleInputError(
            "-dna_per_cell needs histones, and none was quantified. Bacteria have none, and "
            f"extracts without chromatin lose them. {_NO_HISTONES}."
        )
    names, (low, high) = np.array(samples), _USUAL_HISTONE_SHARE
    if not share.all():
        journal.warn(
            f"No histone was quantified in {listed(names[share == 0], 3)}, which gets no copies "
            f"per cell. {_NO_HISTONES}."
        )
    if (unusual := (share > 0) & ((share < low) | (share > high))).any():
        journal.warn(
            f"Histones are {share[unusual][0]:.2%} of the signal in {names[unusual][0]}, unlike in "
            f"whole cells, so its copies per cell are doubtful. {_NO_HISTONES}."
        )
    return np.where(share > 0, share, np.nan)
