import re

from support.mztab_rules import check_mztab
from support.tables import read


def test_the_demo_recovers_its_truth(cli, tmp_path):
    folder = tmp_path / "d\xe9mo files"
    printed = cli("demo", "-out_dir", folder).stdout
    assert "simulated" in printed
    assert str(folder / "report.html") in printed.splitlines()[-1]
    found, present, false = map(
        int, re.search(r"(\d+) of (\d+) present, and (\d+)", printed).groups()
    )
    truth = read(folder / "truth.tsv", index_col="accession").max(axis=1) > 0
    reported = truth[[row["accession"] for row in check_mztab(folder / "result.mzTab")[1]["PRT"]]]
    assert (found, present, false) == (reported.sum(), truth.sum(), (~reported).sum())
    assert found >= 0.95 * present
    assert false <= 0.03 * found
    assert float(re.search(r"r = ([\d.]+)", printed)[1]) > 0.9
    assert float(re.search(r"error ([\d.]+)", printed)[1]) < 0.2
