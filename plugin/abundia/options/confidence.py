"""Options that decide how far each peptide-spectrum match is trusted."""

from dataclasses import dataclass

from abundia.options.declaration import Options, option


@dataclass(frozen=True, kw_only=True)
class ConfidenceOptions(Options):
    """How search results become PSMs with proteins, probabilities and decoy labels.

    Examples
    --------
    >>> options = ConfidenceOptions(psm_fdr=0.001, decoy_mark="rev_")
    """

    psm_fdr: float = option(
        0.01, "Largest q-value of an accepted PSM, where there are decoys.", minimum=0, maximum=1
    )
    min_psm_probability: float = option(
        0.9,
        "Smallest probability of an accepted PSM, where there are no decoys.",
        minimum=0,
        maximum=1,
    )
    accept_filtered: bool = option(
        False,
        "Take search results without probabilities or decoys as already filtered: "
        "each of their PSMs counts as correct.",
    )
    decoy_mark: str = option(
        "auto",
        "Text that starts or ends the accessions of decoys. 'auto' finds the usual marks; "
        "'none' ignores all marks.",
    )
    fixed_modifications: tuple[str, ...] = option(
        ("Carbamidomethyl (C)",),
        "The search's fixed modifications, for results whose sequences leave them out. "
        "Each is a Unimod name or a mass, with its site; 'none' says there were none.",
        advanced=True,
    )
    remap: bool = option(
        False, "Map every peptide to the FASTA, ignoring the proteins in the search results."
    )
    il_equivalent: bool = option(False, "Treat I and L alike when mapping peptides to the FASTA.")
