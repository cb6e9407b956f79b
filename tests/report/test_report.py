import html
import json
import os
import re
import subprocess

import pytest

import abundia
from support.resources import program
from support.studies import design_of, simulate_ions

HOSTILE = "</script><img src=x onerror=\"document.title='run'\">$\\x{$&"
# Appended to a copy of the page: acts as a reader would, and records what the page then shows.
READER = """<script>
const shown = (column) =>
  [...document.querySelectorAll("#rows tr")].map((r) => r.cells[column].textContent);
const box = document.getElementById("search");
const type = (text) => { box.value = text; box.dispatchEvent(new Event("input")); };
const found = {first: shown(0)};
document.getElementById("next").click();
found.second = shown(0);
const heading = [...document.querySelectorAll("th")].find((th) => th.textContent.startsWith("q "));
heading.firstChild.click();
found.sorted = shown(heading.cellIndex);
type("p9999");
found.searched = shown(0);
type("onerror");
found.hostile = shown(0);
addEventListener("load", () => {
  found.title = document.title;
  found.images = [...document.images].map((image) => image.naturalWidth);
  document.body.textContent = JSON.stringify(found);
});
</script>"""


def headings(path):
    return re.findall("<h2>(.*?)</h2>", path.read_text(encoding="utf-8"))


def test_a_whole_job_fills_the_sections_and_links_to_nothing(cli, simulated, tmp_path):
    cli(
        *("run", "-ids", simulated.ids, "-in", simulated.spectra, "-fasta", simulated.fasta),
        *("-design", simulated.design, "-out_report", tmp_path / "r.html"),
    )
    assert set(headings(tmp_path / "r.html")) >= {
        "What was read and decided",
        "Identifications and missing values",
        "Protein probabilities",
        "Abundance by rank",
        "Replicate agreement",
        "Differences between conditions",
        "Observed against predicted signal",
        "Example MS1 fits",
        "Spectral counts against ion abundance",
        "Proteins",
        "Methods",
    }
    links = re.findall(r'(?:src|href)="(.{5})', (tmp_path / "r.html").read_text(encoding="utf-8"))
    assert links
    assert all(link == "data:" or link[0] == "#" for link in links)


def test_sections_without_data_are_left_out_and_warnings_lead(tmp_path):
    design = design_of("ab")
    abundia.write_report(
        abundia.compare(simulate_ions(design, proteins=50), design), tmp_path / "r.html"
    )
    found = headings(tmp_path / "r.html")
    assert found[0] == "Warnings"
    assert not {"Protein probabilities", "Replicate agreement", "Example MS1 fits"} & set(found)


@pytest.fixture(scope="module")
def large_report(tmp_path_factory):
    design = design_of("aaabbb")
    ions = simulate_ions(design, proteins=10_000, limit=0).replace({"P0": HOSTILE})
    design = design.replace({"condition": {"a": HOSTILE}, "sample": {"a0": HOSTILE}})
    path = tmp_path_factory.mktemp("report") / "r.html"
    abundia.write_report(abundia.compare(ions, design), path)
    return path


def test_ten_thousand_proteins_in_a_browser(large_report, tmp_path):
    assert large_report.stat().st_size < 10e6
    page = tmp_path / "page.html"
    page.write_text(large_report.read_text(encoding="utf-8") + READER, encoding="utf-8")
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-sync --dump-dom"
    flags += " --disable-background-networking --disable-component-update"
    flags += " --no-sandbox" if hasattr(os, "geteuid") and os.geteuid() == 0 else ""
    command = [program("chromium", "Debian's chromium"), *flags.split()]
    command += [f"--user-data-dir={tmp_path / 'profile'}", page.as_uri()]
    dom = subprocess.run(command, capture_output=True, check=True, timeout=180).stdout.decode()
    found = json.loads(html.unescape(re.search("<body>(.*)</body>", dom, re.DOTALL)[1]))
    assert len(found["first"]) == len(set(found["second"]) - set(found["first"])) == 25
    q_values = [float(text) for text in found["sorted"]]
    assert q_values == sorted(q_values)
    assert q_values[0] < 1e-4
    assert found["searched"] == ["P9999"]
    assert found["hostile"] == [HOSTILE]
    assert found["title"] == "Abundia report"
    assert len(found["images"]) >= 5
    assert all(found["images"])
