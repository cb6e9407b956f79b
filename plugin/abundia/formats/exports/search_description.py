"""What the idXML and protXML writers both say about the search behind a protein inference."""

from collections.abc import Iterable
from typing import TypeVar

from abundia.data.analysis import Provenance
from abundia.data.enzymes import TRYPSIN, Enzyme

Item = TypeVar("Item")

# OpenMS refuses a protXML whose enzyme it knows by no name.
_OPENMS_ENZYMES = {
    "trypsin": "trypsin",
    "trypsin/p": "Trypsin/P",
    "lys-c": "Lys-C",
    "lys-c/p": "Lys-C/P",
    "lys-n": "Lys-N",
    "arg-c": "Arg-C",
    "asp-n": "Asp-N",
    "glu-c": "glutamyl endopeptidase",
    "chymotrypsin": "chymotrypsin",
}


def agreed(values: Iterable[Item], otherwise: Item) -> Item:
    """The one value that all searches give, where they give any."""
    distinct = {value for value in values if value}
    return distinct.pop() if len(distinct) == 1 else otherwise


def enzyme_of(provenance: Provenance) -> Enzyme:
    """Trypsin where no search names an enzyme, and no specificity where they name several."""
    named = [search.enzyme for search in provenance.searches if search.enzyme]
    return agreed(named, Enzyme("nonspecific")) if named else TRYPSIN


def openms_name(enzyme: Enzyme) -> str:
    return _OPENMS_ENZYMES.get(enzyme.name, "nonspecific")


def database_name(provenance: Provenance) -> str:
    if provenance.database:
        return provenance.database.name
    return agreed((search.database for search in provenance.searches), "")
