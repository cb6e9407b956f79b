"""OpenMS's notation for modified peptides, such as `.(Acetyl)SEM(Oxidation)K[+8.01]`."""

import re
from functools import lru_cache

from abundia.data.modifications import mass_of
from abundia.data.peptides import RESIDUE_MASS, write_proforma

# Names nest one level of parentheses: Label:13C(6)15N(2).
_TOKEN = re.compile(r"([A-Z])|\(((?:[^()]|\([^()]*\))+)\)|\[([^\]]+)\]|([.nc])")
_N_TERMINAL_GROUP, _C_TERMINAL_GROUP = 1.007825, 17.002740


@lru_cache(maxsize=1 << 16)
def openms_to_proforma(text: str) -> str:
    """Raises ValueError for an unknown modification or a stray character."""
    residues, position, end = "", 0, 0
    shifts: dict[int, float] = {}
    while end < len(text):
        if not (token := _TOKEN.match(text, end)):
            raise ValueError(f"'{text}' is not a peptide sequence")
        end = token.end()
        residue, name, mass, terminus = token.groups()
        if residue:
            residues += residue
            position = len(residues)
        elif terminus:
            position = len(residues) + 1 if residues else 0
        elif name:
            shifts[position] = shifts.get(position, 0.0) + mass_of(name)
        else:
            # Without a sign, the number is the mass of the whole residue or terminal group.
            base = 0.0 if mass[0] in "+-" else _unmodified(residues, position)
            shifts[position] = shifts.get(position, 0.0) + float(mass) - base
    return write_proforma(residues, shifts)


def _unmodified(residues: str, position: int) -> float:
    if position == 0:
        return _N_TERMINAL_GROUP
    return _C_TERMINAL_GROUP if position > len(residues) else RESIDUE_MASS.get(residues[-1], 0.0)
