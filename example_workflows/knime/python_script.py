"""For a KNIME Python Script node: an ion table and a design in, protein abundances out."""

import knime.scripting.io as knio

import abundia

ions, design = (table.to_pandas() for table in knio.input_tables)
analysis = abundia.quantify(ions, design=design)
knio.output_tables[0] = knio.Table.from_pandas(analysis.proteins)
