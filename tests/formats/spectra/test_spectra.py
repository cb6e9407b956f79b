import base64
import gzip
import shutil
import tracemalloc
import zlib
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa
import pyopenms
import pytest

from abundia.errors import IncompatibleInputError, InputCorruptError
from abundia.formats.spectra.reading import read_spectra
from support.resources import shared
from support.scan_files import Scan, encoded, mzml_text, term

MZ, HEIGHT = np.array([400.0, 500, 600]), np.array([7.0, 8, 9])
SCANS = [Scan(30, MZ, HEIGHT, voltage=-45), Scan(31, MZ, HEIGHT, precursor=500.25), Scan(32)]


def read(tmp_path, content, name="a.mzML"):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_spectra(tmp_path / name)


def test_real_files_have_their_known_counts_and_the_peaks_that_pyopenms_reads(tmp_path):
    facts = pd.read_csv(shared("data/formats/FACTS.tsv"), sep="\t")
    facts = facts[facts["file"].str.match("mzx?ml/")]
    assert len(facts) >= 12
    for fact in facts.itertuples():
        path = shared(f"data/formats/{fact.file}")
        spectra = read_spectra(path)
        headers = spectra.headers
        assert len(spectra.ms1) == fact.ms1_scans
        assert (headers["level"] == 2).sum() == fact.ms2_scans
        assert headers["points"].sum() == fact.total_peaks
        if fact.ms1_scans:
            ends = spectra.ms1["retention_time"].iloc[[0, -1]].tolist()
            assert ends == pytest.approx([fact.first_ms1_rt_s, fact.last_ms1_rt_s], abs=2e-3)
        oracle = pyopenms.MSExperiment()
        reader = pyopenms.MzXMLFile() if "mzxml" in fact.file else pyopenms.MzMLFile()
        reader.load(str(path), oracle)
        assert headers["native_id"].tolist() == [scan.getNativeID() for scan in oracle]
        precursors = [p[0].getMZ() for scan in oracle if (p := scan.getPrecursors())]
        assert headers["precursor_mz"].dropna().tolist() == pytest.approx(
            [p for p in precursors if p]
        )
        for number, scan in enumerate(s for s in oracle if s.getMSLevel() == 1):
            np.testing.assert_allclose(spectra.peaks(number), scan.get_peaks(), rtol=1e-7)
        if path.suffix != ".gz":
            with path.open("rb") as plain, gzip.open(tmp_path / "é b.gz", "wb", 1) as packed:
                shutil.copyfileobj(plain, packed)
            pd.testing.assert_frame_equal(read_spectra(tmp_path / "é b.gz").headers, headers)


@pytest.mark.parametrize("zipped", [False, True])
@pytest.mark.parametrize("dtype", ["<f4", "<f8", "<i4", "<i8"])
def test_every_number_type(tmp_path, dtype, zipped):
    spectra = read(tmp_path, mzml_text(SCANS, dtype, zipped), "échantillon 1.mzML")
    np.testing.assert_array_equal(spectra.peaks(0), [MZ, HEIGHT])
    assert spectra.offsets.tolist() == [0, 3, 3]
    assert spectra.headers["retention_time"].tolist() == pytest.approx([30, 31, 32])
    assert spectra.headers["faims_voltage"][0] == -45
    assert spectra.headers.loc[1, ["precursor_mz", "isolation_width"]].tolist() == [500.25, 2]


@pytest.mark.parametrize(
    "rewrite",
    [
        lambda text: gzip.compress(text.encode()),
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.replace("utf-8", "utf-16").encode("utf-16"),
        lambda text: text.replace("<binary>", "<binary>\n  ").replace("AA", "A\r\nA"),
        lambda text: text.replace("</binary>", "&#13;</binary>"),
        lambda text: text.replace("<binary>", "<binary><![CDATA[").replace(
            "</binary>", "]]></binary>"
        ),
        lambda text: text.replace(
            term(1000511, 1), '<referenceableParamGroupRef ref="a"/>'
        ).replace(
            "<run>",
            f'<referenceableParamGroup id="a">{term(1000511, 1)}</referenceableParamGroup><run>',
        ),
    ],
)
def test_other_spellings_of_a_file_of_several_chunks(tmp_path, rewrite):
    rng = np.random.default_rng(0)
    scans = [Scan(n, *np.sort(rng.uniform(1, 9, (2, 30_000)))) for n in range(3)]
    spectra = read(tmp_path, rewrite(mzml_text(scans)))
    np.testing.assert_array_equal(spectra.mz, np.concatenate([scan.mz for scan in scans]))


def test_a_scan_may_pass_the_xml_parsers_usual_limit(tmp_path):
    mz = np.linspace(300, 2000, 1_000_000)
    peaks = encoded(np.column_stack([mz, mz]), ">f8")
    text = f'<mzXML><scan num="1" msLevel="1" peaksCount="{len(mz)}"><peaks precision="64">'
    assert len(read(tmp_path, f"{text}{peaks}</peaks></scan></mzXML>").mz) == len(mz)


def test_values_of_any_length_and_in_any_place_are_read(tmp_path):
    filters = ["a", "b" * 300, "", "c"]
    terms = [term(1000512, text) for text in filters]
    for last in (terms[3], terms[3].replace("<cvParam ", '<cvParam unitName="x" ')):
        for kept in ([0, 2, 3], [0, 1, 2, 3]):
            parts = mzml_text([Scan(n) for n in kept]).split("</scan>")
            stated = [*([*terms[:3], last][n] + "</scan>" for n in kept), ""]
            text = "".join(part + end for part, end in zip(parts, stated, strict=True))
            assert read(tmp_path, text).headers["filter"].tolist() == [filters[n] for n in kept]


def test_peaks_are_sorted_and_finite(tmp_path):
    scan = Scan(1, np.array([600, np.nan, 400, 500]), np.array([1, 2, 3, np.inf]))
    np.testing.assert_array_equal(read(tmp_path, mzml_text([scan])).peaks(0), [[400, 600], [3, 1]])


@pytest.mark.parametrize("zipped", [False, True])
@pytest.mark.parametrize("kind", ["pic", "slof"])
def test_numpress_as_pyopenms_writes_and_reads_it(tmp_path, kind, zipped):
    rng, experiment = np.random.default_rng(0), pyopenms.MSExperiment()
    for count in (1, 2, 3, 500, 501):
        scan = pyopenms.MSSpectrum()
        heights = (10 ** rng.uniform(2, 9, count)).round().astype(np.float32)
        scan.set_peaks((np.sort(rng.uniform(300, 2000, count)), heights))
        experiment.addSpectrum(scan)
    file, path = pyopenms.MzMLFile(), tmp_path / "a.mzML"
    options = file.getOptions()
    for name, configure in (
        ("linear", options.setNumpressConfigurationMassTime),
        (kind, options.setNumpressConfigurationIntensity),
    ):
        config = pyopenms.NumpressConfig()
        config.setCompression(name)
        config.numpressErrorTolerance = 0
        configure(config)
    options.setCompression(zipped)
    file.setOptions(options)
    file.store(str(path), experiment)
    assert "Numpress" in path.read_text()
    pyopenms.MzMLFile().load(str(path), experiment)
    spectra = read_spectra(path)
    for number, scan in enumerate(experiment):
        np.testing.assert_allclose(spectra.peaks(number), scan.get_peaks(), rtol=1e-6)


def test_nested_mzxml_keeps_the_order_of_the_file(tmp_path):
    pairs = encoded(np.column_stack([MZ, HEIGHT]), ">f4", zipped=True)
    spectra = read(
        tmp_path,
        f"""<mzXML xmlns="http://sashimi.sourceforge.net/schema_revision/mzXML_3.2"><msRun>
        <scan num="5" msLevel="1" peaksCount="3" retentionTime="PT1M30.5S">
          <peaks precision="32" compressionType="zlib">{pairs}</peaks>
          <scan num="6" msLevel="2" peaksCount="0" retentionTime="PT91S">
            <precursorMz>500.25</precursorMz><peaks precision="32"/></scan></scan>
        <scan num="7" msLevel="1" peaksCount="0"><peaks precision="32">AAAAAAAAAAA=</peaks></scan>
        </msRun></mzXML>""",
    )
    assert spectra.headers["native_id"].tolist() == ["scan=5", "scan=6", "scan=7"]
    np.testing.assert_array_equal(spectra.headers["retention_time"], [90.5, 91, np.nan])
    np.testing.assert_array_equal([spectra.mz, spectra.intensity], [MZ, HEIGHT])


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('Length="3"', 'Length="4"', "states 4 values but holds 3"),
        ('Length="3"', 'Length="2000000000"', "the limit is"),
        ('Length="3"', 'Length="-1"', "the limit is"),
        ('Length="3"', 'Length="0"', "more than the 0 values"),
        ("<binary>", "<binary>!", "cannot be read"),
        ("MS:1000576", "MS:1000574", "compressed array is damaged"),
        (
            'MS:1000576" name="',
            'MS:1003089" name="delta prediction and zlib compression',
            "is not supported",
        ),
        ("MS:1000515", "MS:1000517", "lacks its m/z array or its intensity"),
        ("</scanList>", "", "malformed"),
        ("</mzML>", "", "truncated"),
    ],
)
def test_damage_is_named(tmp_path, old, new, cause):
    with pytest.raises(InputCorruptError, match=rf"a\.mzML.*{cause}"):
        read(tmp_path, mzml_text(SCANS).replace(old, new))


def test_a_gzipped_file_that_was_cut_before_packing_is_refused(tmp_path):
    with pytest.raises(InputCorruptError, match="truncated"):
        read(tmp_path, gzip.compress(mzml_text(SCANS).encode()[:-30]))


def test_runaway_decompression_is_refused_in_little_memory(tmp_path):
    bomb = base64.b64encode(zlib.compress(bytes(100 << 20))).decode()
    text = mzml_text(SCANS, zipped=True).replace(encoded(MZ, "<f8", True), bomb)
    tracemalloc.start()
    try:
        with pytest.raises(InputCorruptError, match="more than the 3 values"):
            read(tmp_path, text)
        assert tracemalloc.get_traced_memory()[1] < 10 << 20
    finally:
        tracemalloc.stop()


def test_many_arrays_that_each_expand_too_far_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr("abundia.formats.spectra.binary_arrays.MAX_POINTS", 100_000)
    scans = [Scan(n, np.zeros(50_000), np.zeros(50_000)) for n in range(5)]
    with pytest.raises(InputCorruptError, match="expand far more"):
        read(tmp_path, mzml_text(scans, zipped=True))


def test_an_endless_element_is_refused(tmp_path):
    with pytest.raises(InputCorruptError, match="far larger than any real scan"):
        read(tmp_path, gzip.compress(b"<mzML>" + b"<a/>" * 1_200_000 + b"</mzML>", 1))


def test_entities_and_external_definitions_are_never_read(tmp_path):
    (secret := tmp_path / "secret.dtd").write_text('<!ENTITY name "private">')
    text = mzml_text([Scan(1, name="&name;")])
    inline = f'<!DOCTYPE mzML [<!ENTITY name SYSTEM "{secret.as_uri()}">]><mzML'
    with pytest.raises(InputCorruptError, match="never expanded"):
        read(tmp_path, text.replace("<mzML", inline))
    external = text.replace("<mzML", f'<!DOCTYPE mzML SYSTEM "{secret.as_uri()}"><mzML')
    assert "private" not in read(tmp_path, external).headers["native_id"][0]


def test_other_files_are_told_from_spectra(tmp_path):
    with pytest.raises(IncompatibleInputError, match="not mzML or mzXML"):
        read(tmp_path, "<IdXML/>")


def test_charge_mobility_windows_and_settings_of_a_scan(tmp_path):
    window = f"<scanWindow>{term(1000501, 400)}{term(1000500, 450.5)}</scanWindow>"
    stated = term(1002815, 0.9) + term(1000616, 3) + term(1000512, "FTMS &amp; more") + 2 * window
    mobility = term(1000523) + term(1003006) + f"<binary>{encoded([3, 2, 1], '<f8')}</binary>"
    text = mzml_text([Scan(1, MZ[::-1], HEIGHT), Scan(2, precursor=500.0)])
    text = text.replace("</scan>", f"{stated}</scan>", 1)
    text = text.replace("</selectedIon>", term(1000041, 3) + "</selectedIon>")
    text = text.replace(
        "<binaryDataArrayList>",
        f"<binaryDataArrayList><binaryDataArray>{mobility}</binaryDataArray>",
        1,
    )
    spectra = read(tmp_path, text)
    first = spectra.headers.loc[0, ["ion_mobility", "configuration", "filter"]]
    assert first.tolist() == [0.9, "3", "FTMS & more"]
    assert spectra.headers["precursor_charge"][1] == 3
    assert spectra.windows.tolist() == 2 * [[0, 400, 450.5]]
    assert spectra.mobility.tolist() == [1, 2, 3]


def shuffled(values):
    return values.view("u1").reshape(len(values), -1).T.tobytes()


def with_dictionary(values, index="<u2"):
    distinct, place = np.unique(values, return_inverse=True)
    header = np.array([16 + distinct.nbytes, len(distinct)], "<u8").tobytes()
    return header + shuffled(distinct) + shuffled(place.astype(index))


def zstd_file(tmp_path, accession, transform):
    values = np.sort(np.random.default_rng(0).integers(4000, 9000, 900)) / 7
    packed = base64.b64encode(pa.compress(transform(values), "zstd", asbytes=True)).decode()
    text = mzml_text([Scan(1, values, values)]).replace(encoded(values, "<f8"), packed)
    return values, partial(read, tmp_path, text.replace("1000576", accession))


@pytest.mark.parametrize(
    ("accession", "transform"),
    [("1003780", np.ndarray.tobytes), ("1003781", shuffled), ("1003782", with_dictionary)],
)
def test_zstd_arrays(tmp_path, accession, transform):
    values, parse = zstd_file(tmp_path, accession, transform)
    assert parse().mz.tolist() == values.tolist()
    for damaged in (lambda v: transform(v)[:-3], lambda v: transform(v) + bytes(1 << 24)):
        with pytest.raises(InputCorruptError, match="array"):
            zstd_file(tmp_path, accession, damaged)[1]()


@pytest.mark.parametrize("numpress", [False, True])
def test_zstd_arrays_as_pyopenms_writes_them(tmp_path, numpress):
    options = (writer := pyopenms.MzMLFile()).getOptions()
    if not hasattr(options, "setZstdCompression"):
        pytest.skip("this pyopenms writes no zstd")
    run, scan, mz = pyopenms.MSExperiment(), pyopenms.MSSpectrum(), np.geomspace(400, 900, 50)
    scan.set_peaks((mz, 2 * mz))
    run.addSpectrum(scan)
    options.setZstdCompression(True)
    if numpress:
        (linear := pyopenms.NumpressConfig()).setCompression("linear")
        options.setNumpressConfigurationMassTime(linear)
    writer.setOptions(options)
    writer.store(str(tmp_path / "a.mzML"), run)
    assert ("MS:1003783" if numpress else "zstd") in (tmp_path / "a.mzML").read_text()
    np.testing.assert_allclose(read_spectra(tmp_path / "a.mzML").peaks(0), [mz, 2 * mz], rtol=1e-6)


@pytest.mark.parametrize(
    ("lower", "upper", "width"), [(499.0, 501.0, 2), (0.5, 1.5, 2), (450.0, 450.0, 900)]
)
def test_isolation_limits_are_told_from_offsets(tmp_path, lower, upper, width):
    text = mzml_text([Scan(1, precursor=500.0)])
    for accession, value in ((1000828, lower), (1000829, upper)):
        text = text.replace(term(accession, 1.0), term(accession, value))
    assert read(tmp_path, text).headers["isolation_width"].item() == width
