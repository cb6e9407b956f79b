"""Small pepXML, idXML and mzIdentML files."""


def hit(peptide, probability=None, rank=1, protein="P", extra=""):
    scores = f'<search_score name="expect" value="{rank / 1000}"/>'
    if probability is not None:
        scores += f'<analysis_result><peptideprophet_result probability="{probability}"/>'
        scores += "</analysis_result>"
    names = f'hit_rank="{rank}" peptide="{peptide}" protein="{protein}" {extra}'
    return f"<search_hit {names}>{scores}</search_hit>"


def query(scan, *hits, extra=""):
    names = f'start_scan="{scan}" index="{scan}" assumed_charge="2" retention_time_sec="{scan}"'
    content = f"<search_result>{''.join(hits)}</search_result>"
    return f"<spectrum_query {names} {extra}>{content}</spectrum_query>\n"


def summary(base, *queries, engine="Comet"):
    return (
        f'<msms_run_summary base_name="{base}" raw_data=".mzML">'
        f'<search_summary search_engine="{engine}"/>{"".join(queries)}</msms_run_summary>'
    )


def _written(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def write_pepxml(path, *summaries):
    return _written(path, f"<msms_pipeline_analysis>{''.join(summaries)}</msms_pipeline_analysis>")


def write_idxml(path, *hits, extra=""):
    """One spectrum with (sequence, PEP) hits."""
    entries = "".join(
        f'<PeptideHit sequence="{text}" score="{pep}" charge="2" protein_refs="p"/>'
        for text, pep in hits
    )
    return _written(
        path,
        '<IdXML><IdentificationRun><ProteinIdentification><ProteinHit id="p" accession="P"/>'
        '</ProteinIdentification><PeptideIdentification score_type="Posterior Error Probability" '
        f'higher_score_better="false">{entries}{extra}</PeptideIdentification>'
        "</IdentificationRun></IdXML>",
    )


def write_mzid(path, *spectra):
    """Each spectrum is a list of (peptide, scores by name), best first."""
    known, results = '<DBSequence id="p" accession="P"/>', ""
    for scan, hits in enumerate(spectra, 1):
        results += f'<SpectrumIdentificationResult spectrumID="scan={scan}">'
        for rank, (peptide, scores) in enumerate(hits, 1):
            key = f"{scan}_{rank}"
            known += (
                f'<Peptide id="{key}"><PeptideSequence>{peptide}</PeptideSequence></Peptide>'
                f'<PeptideEvidence id="{key}" dBSequence_ref="p" peptide_ref="{key}"/>'
            )
            params = "".join(f'<cvParam name="{k}" value="{v}"/>' for k, v in scores.items())
            results += (
                f'<SpectrumIdentificationItem rank="{rank}" chargeState="2">'
                f'<PeptideEvidenceRef peptideEvidence_ref="{key}"/>{params}'
                "</SpectrumIdentificationItem>"
            )
        results += "</SpectrumIdentificationResult>"
    return _written(path, f"<MzIdentML>{known}{results}</MzIdentML>")
