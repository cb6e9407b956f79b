cwlVersion: "v1.2"
class: "CommandLineTool"
label: "AbundiaResponsePredictor"
doc: "Predicts each peptide's response from its sequence."
baseCommand: "AbundiaResponsePredictor"
hints:
  ResourceRequirement:
    coresMin: "$(inputs.threads)"
inputs:
  in:
    type: "File"
    doc: "A table with a sequence column."
    inputBinding:
      prefix: "-in"
  model:
    type: "File?"
    doc: "A response model from 'train', to use as it is."
    inputBinding:
      prefix: "-model"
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
    doc: "The same table with log_response, a natural log."
    outputBinding:
      glob: "$(inputs.out)"
