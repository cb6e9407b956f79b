import pandas as pd
import pytest

import abundia
from support.tables import psm_table, read


def test_counts_worked_by_hand():
    psms = psm_table(
        ("AAAK", "A", 1.0), ("AAAK", "A", 0.92), ("AAAK", "A", 0.5), ("CCCK", "A", 0.95)
    )
    ions = abundia.extract(psms)
    assert ions["spectral_count"].tolist() == [2, 1]
    assert ions["weighted_count"].tolist() == pytest.approx([1.92, 0.95])


def test_the_order_of_files_and_the_threads_change_no_byte(cli, simulated, tmp_path):
    for name, step in (("forward", 1), ("backward", -1)):
        cli(
            *("run", "-ids", simulated.ids[::step], "-in", simulated.spectra[::step]),
            *("-fasta", simulated.fasta, "-threads", 1 + (step < 0), "-out", tmp_path / name),
        )
    assert (tmp_path / "forward").read_bytes() == (tmp_path / "backward").read_bytes()


def test_the_separate_commands_add_up_to_run(cli, simulated, tmp_path):
    psms, ions, groups, parts, whole = (tmp_path / f"{n}.tsv.gz" for n in range(5))
    references = ("-fasta", simulated.fasta, "-design", simulated.design)
    cli("convert", "-in", simulated.ids, "-out", psms)
    cli("extract", "-ids", psms, "-in", simulated.spectra, "-out", ions, *references)
    cli("infer", "-in", psms, "-fasta", simulated.fasta, "-out_proteins", groups)
    cli("quantify", "-in", ions, "-groups", groups, "-out_proteins", parts, *references)
    cli("run", "-ids", simulated.ids, "-in", simulated.spectra, "-out_proteins", whole, *references)
    pd.testing.assert_frame_equal(read(parts), read(whole), rtol=1e-9)


def test_a_run_searched_twice_is_counted_once(simulated):
    psms = abundia.convert(simulated.ids[0])
    pd.testing.assert_frame_equal(abundia.extract([psms, psms]), abundia.extract(psms))
