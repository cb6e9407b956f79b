"""Options for protein inference."""

from dataclasses import dataclass

from abundia.options.declaration import Options, option


@dataclass(frozen=True, kw_only=True)
class InferenceOptions(Options):
    """How protein groups are scored and accepted."""

    protein_fdr: float = option(
        0.01,
        "Largest q-value of an accepted protein group, where there are decoys.",
        minimum=0,
        maximum=1,
    )
    min_protein_probability: float = option(
        0.9,
        "Smallest probability of an accepted protein group, where there are no decoys.",
        minimum=0,
        maximum=1,
    )
