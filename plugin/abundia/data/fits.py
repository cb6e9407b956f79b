"""An MS1 fit kept as an example for the report."""

from dataclasses import dataclass

from abundia.data.arrays import Floats


@dataclass(frozen=True)
class ExampleFit:
    """`observed` and `fitted` have a row per entry of `time` (seconds) and a column per isotope."""

    run: str
    sequence: str
    charge: int
    time: Floats
    observed: Floats
    fitted: Floats
