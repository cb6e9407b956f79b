cwlVersion: "v1.2"
class: "CommandLineTool"
label: "AbundiaConverter"
doc: "Converts search results to a table of each query's top hit."
baseCommand: "AbundiaConverter"
hints:
  ResourceRequirement:
    coresMin: "$(inputs.threads)"
inputs:
  in:
    type: "File[]"
    doc: "Search results: idXML, pepXML, mzIdentML 1.1 or later, Abundia's PSM table, MaxQuant's evidence.txt, FragPipe's psm.tsv, Percolator's PSMs, mokapot's PSMs, Crux's PSMs, MS2Rescore's PSMs, Sage's results or mzTab."
    inputBinding:
      prefix: "-in"
  fasta:
    type: "File?"
    doc: "The protein database that was searched."
    inputBinding:
      prefix: "-fasta"
  out:
    type: "string"
    default: "abundia.tsv"
    doc: "Name of the output out_file."
    inputBinding:
      prefix: "-out="
      separate: false
  accept_filtered:
    type: "boolean?"
    doc: "Take search results without probabilities or decoys as already filtered: each of their PSMs counts as correct."
    inputBinding:
      prefix: "-accept_filtered"
  decoy_mark:
    type: "string?"
    doc: "Text that starts or ends the accessions of decoys. 'auto' finds the usual marks; 'none' ignores all marks. Default: auto."
    inputBinding:
      prefix: "-decoy_mark="
      separate: false
  fixed_modifications:
    type: "string[]?"
    doc: "The search's fixed modifications, for results whose sequences leave them out. Each is a Unimod name or a mass, with its site; 'none' says there were none. Default: Carbamidomethyl (C)."
    inputBinding:
      prefix: "-fixed_modifications"
  remap:
    type: "boolean?"
    doc: "Map every peptide to the FASTA, ignoring the proteins in the search results."
    inputBinding:
      prefix: "-remap"
  il_equivalent:
    type: "boolean?"
    doc: "Treat I and L alike when mapping peptides to the FASTA."
    inputBinding:
      prefix: "-il_equivalent"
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
    doc: "PSM table, unfiltered."
    outputBinding:
      glob: "$(inputs.out)"
