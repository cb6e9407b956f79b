"""The scores and other parameters that hits list by name."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import nan

import numpy as np
import pyarrow as pa

from abundia.data.arrays import Flags, Floats, Integers
from abundia.formats.files import text_columns
from abundia.formats.files.text_columns import SEPARATOR
from abundia.vocabularies.scores import scores_to_keep


@dataclass(frozen=True)
class NamedValues:
    """Entries of `count` hits: each one's `owner`, name and text. Of one name, the last counts."""

    count: int
    owner: Integers
    names: pa.Array
    texts: pa.Array

    @classmethod
    def from_hits(cls, hits: Sequence[Mapping[str, str | None]]) -> "NamedValues":
        owner = np.arange(len(hits)).repeat(list(map(len, hits)))
        names = pa.array([name for hit in hits for name in hit], pa.string())
        texts = pa.array([text or "" for hit in hits for text in hit.values()], pa.string())
        return cls(len(hits), owner, names, texts)

    def __add__(self, other: "NamedValues") -> "NamedValues":
        if not len(other.owner):
            return self
        return NamedValues(
            self.count,
            np.concatenate([self.owner, other.owner]),
            pa.concat_arrays([self.names, other.names]),
            pa.concat_arrays([self.texts, other.texts]),
        )

    def of(self, hits: Integers) -> "NamedValues":
        """Those of some distinct hits, in the order given."""
        if np.array_equal(hits, np.arange(self.count)):
            return self
        place = np.full(self.count, -1)
        place[hits] = np.arange(len(hits))
        rows = np.flatnonzero((owner := place[self.owner]) >= 0)
        return NamedValues(len(hits), owner[rows], self.names.take(rows), self.texts.take(rows))

    def column(self, name: str) -> pa.Array:
        codes, names = self._coded
        if name not in names:
            return text_columns.blank(self.count)
        rows = np.flatnonzero(codes == names.index(name))
        if not (np.diff(self.owner[rows]) > 0).all():
            rows = rows[::-1]
        return text_columns.by_owner(self.texts.take(rows), self.owner[rows], self.count)

    def by_hit(self, wanted: Callable[[str], object]) -> Iterator[tuple[int, dict[str, str]]]:
        """Each hit that has `wanted` names, with their texts."""
        codes, names = self._coded
        rows = np.flatnonzero(np.array([bool(wanted(name)) for name in names], bool)[codes])
        found: dict[int, dict[str, str]] = {}
        entries = self.owner[rows].tolist(), codes[rows].tolist(), self.texts.take(rows).to_pylist()
        for hit, code, text in zip(*entries, strict=True):
            found.setdefault(hit, {})[names[code]] = text
        return iter(found.items())

    def scores(self, main: pa.Array | None = None) -> dict[str, Floats]:
        """Those that are worth keeping, given each hit's others and the name of its `main` one."""
        order = np.argsort(self.owner, kind="stable")
        listed = text_columns.joined_by_owner(self.names.take(order), self.owner[order], self.count)
        main = text_columns.blank(self.count) if main is None else main
        kind, kinds = text_columns.coded(text_columns.joined(main, listed))
        keeping: dict[str, list[int]] = {}
        for at, (first, *names) in enumerate(text.split(SEPARATOR) for text in kinds):
            for name in scores_to_keep(tuple(dict.fromkeys(filter(None, names))), first):
                keeping.setdefault(name, []).append(at)
        return {name: self._numbers(name, np.isin(kind, own)) for name, own in keeping.items()}

    def _numbers(self, name: str, kept: Flags) -> Floats:
        return np.where(kept, optional_numbers(self.column(name)), nan)

    @cached_property
    def _coded(self) -> tuple[Integers, list[str]]:
        return text_columns.coded(self.names)


def number(text: str | None) -> float:
    """An optional number; NaN for anything else, such as a "-" that stands for none."""
    try:
        return float(text or nan)
    except ValueError:
        return nan


def optional_numbers(texts: pa.Array) -> Floats:
    if (numbers := text_columns.plain_numbers(texts)) is not None:
        return numbers
    return np.array(list(map(number, texts.to_pylist())))
