import numpy as np
import pytest

import abundia
from abundia.confidence.mapping import map_peptides
from abundia.data.database import Database
from support.tables import psm_table


@pytest.mark.parametrize("alike", [False, True])
def test_mapping_equals_a_plain_search(alike):
    rng = np.random.default_rng(0)
    proteins = ["".join(rng.choice(list("AILK"), rng.integers(1, 60))) for _ in range(30)]
    peptides = ["".join(rng.choice(list("AILK"), rng.integers(2, 9))) for _ in range(300)]
    names = [f"P{n:02d}" for n in range(30)]

    def plain(text):
        return text.replace("I", "L") if alike else text

    expected = [
        ";".join(
            n for n, protein in zip(names, proteins, strict=True) if plain(p) in plain(protein)
        )
        for p in peptides
    ]
    assert map_peptides(peptides, Database("db", names, names, proteins), alike) == expected


def test_proteins_come_from_the_fasta_where_missing_or_on_request(tmp_path):
    fasta = tmp_path / "db.fasta"
    fasta.write_text(">A\nMAAIKCCCK\n>B\nMAALKCCCK\n")
    psms = psm_table(("AAIK", "", 0.9), ("C[+57.0215]CCK", "A", 0.9), ("KCCC", "DECOY_A", 0.1))

    def proteins(**options):
        confidence = abundia.ConfidenceOptions(**options)
        return abundia.convert(psms[:2], fasta=fasta, confidence=confidence)["proteins"].tolist()

    assert proteins() == ["A", "A"]
    assert proteins(remap=True) == ["A", "A;B"]
    assert proteins(remap=True, il_equivalent=True) == ["A;B", "A;B"]
    with pytest.raises(abundia.AbundiaError, match="-fasta"):
        abundia.infer(psms[:1])
