"""Options for protein quantification."""

from dataclasses import dataclass

from abundia.options.declaration import Options, option


@dataclass(frozen=True, kw_only=True)
class QuantificationOptions(Options):
    """How ion signals become protein abundances."""

    method: str = option("exp2", "Quantification method.", choices=("exp2",))
    measure: str = option(
        "auto",
        "The signal to quantify; 'auto' takes intensities where there are any.",
        choices=("auto", "intensity", "spectral_count", "weighted_count"),
    )
