cwlVersion: "v1.2"
class: "CommandLineTool"
label: "AbundiaMALDIExtractor"
doc: "Measures the peptides of known proteins in MALDI spectra."
baseCommand: "AbundiaMALDIExtractor"
hints:
  ResourceRequirement:
    coresMin: "$(inputs.threads)"
inputs:
  in:
    type: "File[]"
    doc: "Profile spectra or peak lists: mzML, mzXML or text with m/z and intensity."
    inputBinding:
      prefix: "-in"
  fasta:
    type: "File"
    doc: "The proteins that were digested."
    inputBinding:
      prefix: "-fasta"
  known:
    type: "File?"
    doc: "Table of each run's proteins (run, accession). Without it, every run has them all."
    inputBinding:
      prefix: "-known"
  out:
    type: "string"
    default: "abundia.tsv"
    doc: "Name of the output out_file."
    inputBinding:
      prefix: "-out="
      separate: false
  mass_tolerance:
    type: "double?"
    doc: "Largest difference between a peak and its peptide, in daltons. Default: 1.0."
    inputBinding:
      prefix: "-mass_tolerance"
  signal_to_noise:
    type: "double?"
    doc: "Smallest height of a peak in a profile spectrum, over the noise. Default: 5.0."
    inputBinding:
      prefix: "-signal_to_noise"
  enzyme:
    type: "string?"
    doc: "The protease, such as trypsin, lys-c or glu-c. Default: trypsin."
    inputBinding:
      prefix: "-enzyme="
      separate: false
  missed_cleavages:
    type: "int?"
    doc: "Most missed cleavages in a peptide. Default: 0."
    inputBinding:
      prefix: "-missed_cleavages"
  fixed_modifications:
    type: "string[]?"
    doc: "Modifications of every such residue, as 'Unimod name (residues)' or '+57.0215 (C)'; 'none' says there are none. Default: Carbamidomethyl (C)."
    inputBinding:
      prefix: "-fixed_modifications"
  variable_modifications:
    type: "string[]?"
    doc: "Modifications of any number of such residues, as in 'Oxidation (MP)'."
    inputBinding:
      prefix: "-variable_modifications"
  force:
    type: "boolean?"
    doc: "Carry on when input files seem not to belong together, to be labelled, or to be DIA."
    inputBinding:
      prefix: "-force"
  threads:
    type: "int?"
    doc: "Number of runs to work on at once. Default: 1."
    inputBinding:
      prefix: "-threads"
    default: 1
outputs:
  out_file:
    type: "File"
    doc: "Ion table."
    outputBinding:
      glob: "$(inputs.out)"
