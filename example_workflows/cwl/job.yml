# The files that `abundia demo` writes, when it is run in this folder.
ids:
  - {class: File, path: abundia_demo/control_1.pep.xml}
  - {class: File, path: abundia_demo/control_2.pep.xml}
  - {class: File, path: abundia_demo/control_3.pep.xml}
  - {class: File, path: abundia_demo/treated_1.pep.xml}
  - {class: File, path: abundia_demo/treated_2.pep.xml}
  - {class: File, path: abundia_demo/treated_3.pep.xml}
spectra:
  - {class: File, path: abundia_demo/control_1.mzML}
  - {class: File, path: abundia_demo/control_2.mzML}
  - {class: File, path: abundia_demo/control_3.mzML}
  - {class: File, path: abundia_demo/treated_1.mzML}
  - {class: File, path: abundia_demo/treated_2.mzML}
  - {class: File, path: abundia_demo/treated_3.mzML}
fasta: {class: File, path: abundia_demo/database.fasta}
design: {class: File, path: abundia_demo/design.tsv}
