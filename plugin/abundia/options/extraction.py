"""Options for measuring ions in MS1 spectra."""

from dataclasses import dataclass

from abundia.options.declaration import Options, option


@dataclass(frozen=True, kw_only=True)
class ExtractionOptions(Options):
    """How identified ions are traced and fitted."""

    mz_tolerance: float = option(10.0, "Half width of an isotope trace, in ppm.", minimum=0.1)
    rt_window: float = option(
        45.0, "Half width of the window around an identification, in seconds.", minimum=1
    )
