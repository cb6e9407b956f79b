"""Ion abundances from real runs beside FlashLFQ's, and from a simulated one beside OpenMS's."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

import abundia
from benchmarks.cells import cost_cells, share_of_time
from benchmarks.commands import table_from
from benchmarks.datasets.catalogue import SETS, folder
from benchmarks.peers import flashlfq, openms
from benchmarks.planting import runs as planting
from benchmarks.results import Rows
from benchmarks.scoring.ions import single_run
from benchmarks.simulators.kept import simulated_run
from benchmarks.simulators.mssimulator import EXAMPLES
from benchmarks.workspace import BenchmarkError, read, write

SLICES = [name for name in SETS if name.startswith("spectra/")]
SIMULATED_PROTEINS = 800


def by_abundia(psms: pd.DataFrame, spectra: Sequence[Path], match: bool) -> pd.DataFrame:
    return abundia.extract(
        psms,
        list(spectra),
        confidence={"fixed_modifications": ["none"]},
        extraction={"transfer_fdr": 0.01 if match else 0},
    ).astype({"run": str, "sequence": str})


def by_flashlfq(psms: pd.DataFrame, spectra: Sequence[Path], match: bool) -> pd.DataFrame:
    return flashlfq.extract(psms, spectra, match)[0]


PROGRAMS = {"Abundia": by_abundia, "FlashLFQ": by_flashlfq}


def real_runs() -> Rows:
    errors: dict[tuple[str, str], list[float]] = {}
    for name in SLICES:
        for pair in planting.pairs(folder(name)):
            for label, extract in PROGRAMS.items():
                errors.setdefault((label, pair.kind), []).extend(pair.errors(extract))
    rows: Rows = []
    for label, extract in PROGRAMS.items():
        diluted, alternate = (np.array(errors[label, kind]) for kind in ("diluted", "alternate"))
        hidden = pd.DataFrame(planting.hidden_ions(folder(name), extract) for name in SLICES).sum()
        rows.append(
            {
                "Program": label,
                "Diluted: within 0.5 log2": f"{(diluted < 0.5).sum():,}",
                "Diluted: over twofold off": f"{(diluted > 1).mean():.2%}",
                "Alternate: median log2 error": f"{np.median(alternate):.3f}",
                "Alternate: over twofold off": f"{(alternate > 1).mean():.2%}",
                "Hidden: right; wrong": "{right} of {hidden}; {wrong}".format(**hidden),
            }
        )
    return rows


def cost() -> Rows:
    """The longest pair of runs, with a third of the PSMs left to matching."""
    place = folder("spectra/xl")
    psms = read(place / "psms.tsv").sample(frac=2 / 3, random_state=0)
    spectra = sorted(place.glob("*.mzML"))
    peaks, theirs = flashlfq.extract(psms, spectra, True)
    with tempfile.TemporaryDirectory() as scratch:
        given = "-ids", write(psms, Path(scratch, "psms.tsv")), "-in", *spectra
        ions, ours = table_from("extract", *given, "-fixed_modifications", "none")
    return [
        {"Program": "Abundia", "Intensities": f"{ions['intensity'].count():,}", **cost_cells(ours)}
        | {"CPU, of FlashLFQ's": share_of_time(ours, theirs)},
        {"Program": "FlashLFQ", "Intensities": f"{len(peaks):,}", **cost_cells(theirs)},
    ]


def simulated() -> Rows:
    place = simulated_run(SIMULATED_PROTEINS)
    ids, truth = place / "run.idXML", read(place / "truth.tsv")
    found = {"OpenMS": openms.features(place / "run.mzML", ids)}
    if single_run(found["OpenMS"][0], truth)["coverage"] < 0.9:
        raise BenchmarkError("OpenMS does not find the simulator's ions, so it is no fair peer.")
    for label, method, spectra in (
        ("`robust`, the default", "robust", "run.mzML"),
        ("`milac`", "milac", "run.mzML"),
        ("`robust`, profile file", "robust", "profile.mzML"),
        ("`milac_profile`, profile file", "milac_profile", "profile.mzML"),
    ):
        found[label] = table_from("extract", "-ids", ids, "-in", place / spectra, "-method", method)
    cells = {"Measured": "{coverage:.1%}", "Within 0.5 log2": "{within_half_log2:.1%}"}
    cells["Median error, log2"] = "{median_log2_error:.3f}"
    return [
        {"Method": label}
        | {name: cell.format(**single_run(ions, truth)) for name, cell in cells.items()}
        | cost_cells(cost)
        | {"CPU, of OpenMS's": "" if label == "OpenMS" else share_of_time(cost, found["OpenMS"][1])}
        for label, (ions, cost) in found.items()
    ]


def bsa() -> Rows:
    """Agreement with OpenMS on its own example runs."""
    if not (searches := sorted(EXAMPLES.glob("FRACTIONS/*.idXML"))):
        raise BenchmarkError("This needs OpenMS's examples. Debian has them in openms-doc.")
    rows: Rows = []
    for method in ("robust", "milac"):
        pairs = []
        for ids in searches:
            spectra = ids.with_suffix(".mzML")
            options = {"extraction": {"method": method}, "confidence": {"min_psm_probability": 0}}
            ours = abundia.extract(ids, spectra, **options)
            both = ours.merge(openms.features(spectra, ids)[0], on="charge")
            pairs.append(both[(both["mz_x"] - both["mz_y"]).abs() < 1e-3])
        logs = np.log2(pd.concat(pairs)[["intensity_x", "intensity_y"]])
        ratio = logs["intensity_x"] - logs["intensity_y"]
        rows.append(
            {
                "Method": f"`{method}`",
                "Ions with an OpenMS feature": len(logs),
                "Measured by both": ratio.count(),
                "r": f"{logs.corr().iloc[0, 1]:.3f}",
                "Over twofold apart": ((ratio - ratio.median()).abs() > 1).sum(),
            }
        )
    return rows


TABLES = real_runs, cost, simulated, bsa
