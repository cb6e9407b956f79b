"""Options for measuring ions in MS1 spectra."""

import os
from dataclasses import dataclass

from abundia.options.declaration import Options, option


@dataclass(frozen=True, kw_only=True)
class ExtractionOptions(Options):
    """How identified ions are traced, fitted and matched between runs, and where that is done.

    Examples
    --------
    >>> options = ExtractionOptions(transfer_fdr=0, cache="finished_runs")
    """

    method: str = option(
        "robust",
        "The fit: 'robust' resists co-eluting signals; 'milac' is the plain least squares of "
        "Milac et al. (2011), and 'milac_profile' the same with the m/z width, on profile data.",
        choices=("robust", "milac", "milac_profile"),
    )
    mz_tolerance: float = option(
        0.0,
        "Half width of an isotope trace, in ppm. 0 estimates it for each run.",
        minimum=0,
        maximum=5000,
        advanced=True,
    )
    rt_window: float = option(
        0.0,
        "Half width of the window around an identification, in seconds. 0 derives it from the "
        "width of each run's peaks.",
        minimum=0,
        maximum=3600,
        advanced=True,
    )
    ion_fdr: float = option(
        0.0,
        "False discovery rate of the distinct ions of the whole study, where there are decoys. "
        "0 takes the value of psm_fdr, and 1 keeps the ion of every accepted PSM.",
        minimum=0,
        maximum=1,
    )
    transfer_fdr: float = option(
        0.01,
        "False discovery rate of the ions matched between runs. 0 turns matching off.",
        minimum=0,
        maximum=1,
    )
    cache: str = option(
        "", "Folder that keeps each run's result, so that a repeated job skips finished runs."
    )
    scheduler: str = option(
        "", "Address of a Dask scheduler whose workers measure the runs.", advanced=True
    )

    def __post_init__(self) -> None:
        if isinstance(self.cache, os.PathLike):
            object.__setattr__(self, "cache", os.fspath(self.cache))
        super().__post_init__()
