"""Small mzML, mzXML, pepXML and idXML files of many like records."""

import numpy as np

from support.scan_files import Scan, encoded, mzml_text, random_peptides

COUNT = 40


def mzml(count=COUNT):
    mz = np.array([400.0, 500.5])
    scans = [Scan(n, mz + n, mz * n, precursor=n % 3 and 400.0 + n) for n in range(count)]
    index = "".join(f'<offset idRef="scan={n}">{n}</offset>' for n in range(count))
    body = mzml_text(scans, zipped=True).replace("<mzML", "<indexedmzML><mzML")
    return f"{body}<indexList><index>{index}</index></indexList></indexedmzML>"


def mzxml(count=COUNT):
    scans = "".join(
        f'<scan num="{n}" msLevel="{1 + n % 2}" peaksCount="1" retentionTime="PT{n}.5S">'
        + f'<precursorMz precursorCharge="2">{400 + n}</precursorMz>' * (n % 2)
        + f'<peaks precision="64">{encoded([400, n], ">f8")}</peaks></scan>\n'
        for n in range(count)
    )
    return f"<mzXML><msRun>{scans}</msRun></mzXML>"


def pepxml(count=COUNT, ranks=(1, 2, 3)):
    def hit(n, rank):
        others = "".join(f'<alternative_protein protein="A{at}"/>' for at in range(n % 3))
        site = '<mod_aminoacid_mass position="1" mass="147.0354"/>'
        return (
            f'<search_hit hit_rank="{rank}" peptide="M{peptides[3 * n + rank]}" protein="P{n}">'
            + others
            + f"<modification_info>{site}</modification_info>" * (n % 2)
            + f'<search_score name="expect" value="{rank}e-{n}"/></search_hit>\n'
        )

    peptides = random_peptides(3 * count + 3)
    queries = "".join(
        f'<spectrum_query spectrum="a.{n}.{n}.2" start_scan="{n + 1}" assumed_charge="2" '
        f'index="{n}"><search_result>{"".join(hit(n, rank) for rank in ranks)}</search_result>'
        "</spectrum_query>\n"
        for n in range(count)
    )
    return (
        f'<msms_pipeline_analysis><msms_run_summary base_name="a">{queries}</msms_run_summary>'
        "</msms_pipeline_analysis>"
    )


def idxml(count=COUNT):
    peptides = random_peptides(2 * count)
    found = "".join(
        f'<PeptideIdentification score_type="expect" higher_score_better="false" RT="{n}">'
        + "".join(
            f'<PeptideHit score="{(n + at) % 2}" sequence="{peptides[2 * n + at]}" charge="2" '
            'protein_refs="PH_0"><UserParam name="target_decoy" value="target"/></PeptideHit>'
            for at in range(2)
        )
        + "</PeptideIdentification>\n"
        for n in range(count)
    )
    proteins = (
        '<ProteinIdentification><ProteinHit id="PH_0" accession="P"/></ProteinIdentification>'
    )
    return f"<IdXML><IdentificationRun>{proteins}{found}</IdentificationRun></IdXML>"


FILES = {"a.mzML": mzml, "a.mzXML": mzxml, "a.pep.xml": pepxml, "a.idXML": idxml}
