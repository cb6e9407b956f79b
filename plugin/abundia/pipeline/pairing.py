"""Pairing the runs of search results with spectra files, by name."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from abundia.confidence.repeats import repeated_matches
from abundia.data.journal import Journal, listed
from abundia.data.runs import find_run, run_key, run_name
from abundia.data.tables import coded, recoded
from abundia.errors import IncompatibleInputError
from abundia.formats.files.streams import PathLike
from abundia.pipeline.identifications import Identifications, in_fixed_order

_IONS_TO_JUDGE = 4


def pair_spectra(
    found: Identifications, spectra: Sequence[PathLike], journal: Journal
) -> tuple[Identifications, dict[str, Path]]:
    """The identifications with each run named after its spectra file, and those files by run."""
    if not spectra:
        return found, {}
    files: dict[str, Path] = {}
    for path in sorted(map(Path, spectra)):
        if (other := files.setdefault(run_key(str(path)), path)) != path:
            raise IncompatibleInputError(
                f"{other} and {path} are both the run '{run_name(str(path))}'. "
                "Give each run once, or rename one of the files."
            )
    keys = {run: find_run((run, source), files) for run, source in found.files.items()}
    paired = {run: None if key is None else files[key] for run, key in keys.items()}
    if len(paired) == len(files) == 1:
        paired = dict.fromkeys(paired, next(iter(files.values())))
    for run, partner in paired.items():
        if partner is None:
            raise IncompatibleInputError(
                f"{found.files[run]}: none of the spectra files ({listed(files.values(), 3)}) is "
                f"its run '{run}'. Add that run's file, or name the file after the run."
            )
    names = {run: run_name(str(path)) for run, path in paired.items()}
    repeated = _searched_twice(found, names, journal) or found.repeated
    pairs = (f"{Path(found.files[run]).name} with {path}" for run, path in sorted(paired.items()))
    journal.info(f"Paired {listed(pairs, 12)}.")
    if unused := sorted(set(files.values()) - set(paired.values())):
        journal.warn(f"{listed(unused)}: no search results belong to it, so it has no ions.")
    psms = found.psms
    if any(run != name for run, name in names.items()):
        psms = in_fixed_order(
            psms.assign(run=recoded(psms["run"], lambda rs: map(names.__getitem__, rs)))
        )
    by_run = {run_name(str(path)): path for path in files.values()}
    sources = dict.fromkeys(by_run, "") | {names[run]: file for run, file in found.files.items()}
    locations = {run: str(path.absolute()) for run, path in by_run.items()}
    return replace(found, psms=psms, files=sources, locations=locations, repeated=repeated), by_run


def _searched_twice(found: Identifications, names: dict[str, str], journal: Journal) -> bool:
    """Whether runs share a spectra file, which is right for `a_comet` and `a_sage` only."""
    runs, target = found.psms["run"], ~found.psms["decoy"]
    first, twice = dict[str, str](), False
    for run in coded(runs[target])[1]:
        if (other := first.setdefault(names[run], run)) == run:
            continue
        both = found.psms[target & runs.isin([other, run])]
        again = repeated_matches(both.assign(run=""), (both["run"] == run).to_numpy(int))
        ions = both.assign(again=again).groupby(["sequence", "charge"])
        agreeing = ions["again"].any()[ions["run"].nunique() > 1]
        if len(agreeing) >= _IONS_TO_JUDGE and agreeing.mean() < 0.5:
            raise IncompatibleInputError(
                f"{found.files[run]}: the runs '{other}' and '{run}' both pair with the spectra "
                f"'{names[run]}', but their PSMs are from different spectra. Add the missing "
                "spectra file, or leave that run out."
            )
        journal.warn(
            f"The runs {other} and {run} both pair with the spectra {names[run]}, and are taken as "
            "searches of them. If they are not, add the missing spectra file."
        )
        twice = True
    return twice
