import pytest

import abundia
from abundia.confidence.decoys import find_decoys
from support.tables import psm_table


@pytest.mark.parametrize(
    "form",
    ["DECOY_{}", "rev_{}", "REV__{}", "XXX_{}", "#DECOY#{}", "Rnd3{}", "{}_rev", "{}_REVERSED"],
)
def test_the_usual_marks_lead_back_to_their_targets(form):
    targets = ["sp|P1|A_HUMAN", "sp|P2|B_HUMAN"]
    found = find_decoys([*targets, *map(form.format, targets)], [], "auto")
    assert found.targets == {form.format(name): name for name in targets}


def test_real_names_are_not_marks():
    names = ["REV1_YEAST", "sp|P04618|REV_HV1H2", "REV_HV1H2", "REVERB", "sp|Q1|DEC1_HUMAN"]
    names += ["RND3", "Rnd1", "RND2_HUMAN"]
    assert find_decoys(names, [], "auto").targets == {}


def test_a_given_mark_replaces_the_usual_ones():
    assert find_decoys(["zzA", "Bzz", "DECOY_C"], [], "zz").targets == {"zzA": "A", "Bzz": "B"}


def test_flags_count_and_a_peptide_of_any_target_is_a_target():
    psms = psm_table(("AAAK", "X", 0.1), ("CCCK", "X;P", 0.9), ("DDDK", "P", 0.9))
    assert abundia.convert(psms.assign(decoy=[1, 0, 0]))["decoy"].tolist() == [True, False, False]
