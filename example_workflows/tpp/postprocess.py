"""Takes over after PeptideProphet or iProphet: writes protXML and mzTab beside the pepXML."""

import argparse
import re
import subprocess
import sys
from pathlib import Path

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("pepxml", type=Path, help="such as interact.ipro.pep.xml")
parser.add_argument("fasta", type=Path, help="the database that was searched")
given = parser.parse_args()

# The TPP keeps the spectra in the folder of the search results.
spectra = sorted(path for path in given.pepxml.parent.glob("*") if path.suffix.lower() == ".mzxml")
stem = re.sub(r"\.pep\.?xml(\.gz)?$", "", str(given.pepxml), flags=re.IGNORECASE)
steps = [
    ["infer", "-in", given.pepxml, "-out_protxml", f"{stem}.abundia.prot.xml"],
    ["run", "-ids", given.pepxml, "-in", *spectra, "-out", f"{stem}.abundia.mzTab"],
]
for step in steps:
    done = subprocess.run([sys.executable, "-m", "abundia_nodes", *step, "-fasta", given.fasta])
    if done.returncode:
        sys.exit(done.returncode)
