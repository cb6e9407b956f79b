cwlVersion: v1.2
class: Workflow
doc: Infers proteins and measures ions side by side, then quantifies the accepted groups.

inputs:
  ids: File[]
  spectra: File[]
  fasta: File
  design: File?

outputs:
  mztab:
    type: File
    outputSource: quantify/out_file
  proteins:
    type: File?
    outputSource: quantify/out_proteins_file

steps:
  infer:
    run: ../../openms_nodes/descriptors/cwl/AbundiaInference.cwl
    in:
      in: ids
      fasta: fasta
      out_proteins: {default: groups.tsv}
    out: [out_proteins_file]
  extract:
    run: ../../openms_nodes/descriptors/cwl/AbundiaExtractor.cwl
    in:
      ids: ids
      in: spectra
      fasta: fasta
      design: design
    out: [out_file]
  quantify:
    run: ../../openms_nodes/descriptors/cwl/AbundiaQuantifier.cwl
    in:
      in:
        source: [extract/out_file]
        linkMerge: merge_flattened
      groups: infer/out_proteins_file
      fasta: fasta
      design: design
      out: {default: result.mzTab}
      out_proteins: {default: proteins.tsv}
    out: [out_file, out_proteins_file]

requirements:
  MultipleInputFeatureRequirement: {}
