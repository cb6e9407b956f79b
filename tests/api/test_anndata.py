"""An analysis as AnnData. CI runs this beside pandas 2, which anndata needs on Python 3.11."""

import numpy as np
import pytest

import abundia
from support.resources import module


def test_samples_by_proteins_survive_a_file(simulated, tmp_path):
    module("anndata", "the extra 'anndata'")
    import anndata

    analysis = abundia.run(simulated.ids, design=simulated.design, comparison={})
    analysis.to_anndata().write_h5ad(tmp_path / "a.h5ad")
    found, proteins = anndata.read_h5ad(tmp_path / "a.h5ad"), analysis.proteins
    assert found.var_names.tolist() == proteins["accession"].tolist()
    for sample, condition in analysis.design[["sample", "condition"]].to_numpy():
        assert np.array_equal(found[sample].X[0], proteins[f"abundance_{sample}"], equal_nan=True)
        assert found.obs["condition"][sample] == condition
    assert len(found.uns["comparison"]) == len(analysis.comparison)
    with pytest.raises(abundia.AbundiaError, match="no abundances"):
        abundia.infer(simulated.ids).to_anndata()
