// The protein table. Only one page of rows is in the document.
const PAGE = 25;
const MOST_CONDITION_COLUMNS = 4;
const table = { columns: [], rows: [], start: 0, sortedBy: null, sign: 1 };
let searchable = null;

// Each column's title, its name in an export, and its value for a protein.
async function tableColumns() {
  const stated = (title, name, text = false) =>
    proteins[name] && { title, name, text, value: (at) => proteins[name][at] ?? NaN };
  const tested = (title, name, key) => contrast && { title, name, value: (at) => contrast[key][at] };
  return [
    stated("Gene", "gene", true), stated("Protein", "accession", true), stated("Description", "description", true),
    tested("log2 fold change", "log2_fold_change", "change"),
    tested("p-value", "p_value", "p"), tested("q-value", "q_value", "q"),
    ...(await meanColumns()), stated("Peptides", "peptides"), stated("Probability", "probability"),
  ].filter(Boolean);
}

// The geometric mean abundance in the contrast's conditions, or in a few, or in all samples.
async function meanColumns() {
  if (!samples) return [];
  const [matrix, chosen] = [await part("abundances", Int16Array), samples.shown];
  const all = [...new Set(conditions)];
  let names = contrast?.control ? [contrast.case, contrast.control].filter((name) => all.includes(name)) : all;
  if (names.length > MOST_CONDITION_COLUMNS || names.length < 2) names = [null];
  return names.map((name) => {
    const columns = range(chosen.length).filter((at) => name === null || conditions[chosen[at]] === name);
    const known = [];
    const value = (protein) =>
      (known[protein] ??= 2 ** mean(columns.map((at) => log2Of(matrix[protein * chosen.length + at]))));
    const title = name === null ? "Mean abundance" : `Mean in ${name}`;
    return { title, name: title, value, digits: 3 };
  });
}

async function showTable() {
  table.columns = await tableColumns();
  byId("titles").replaceChildren();
  for (const column of table.columns) {
    const heading = add(byId("titles"), "th", "", column.text ? "" : "number");
    add(heading, "button", column.title).onclick = () => {
      table.sign = table.sortedBy === column.name ? -table.sign : 1;
      table.sortedBy = column.name;
      filterTable();
    };
  }
  await filterTable();
}

function rowOrder() {
  const column = table.columns.find(({ name }) => name === table.sortedBy);
  if (!column) return contrast ? (a, b) => isHit(b) - isHit(a) || byEvidence(a, b) : () => 0;
  const collator = new Intl.Collator("en", { numeric: true });
  const order = column.text ? collator.compare : (a, b) => (a > b) - (a < b);
  const empty = (value) => value === "" || Number.isNaN(value);
  return (first, second) => {
    const [a, b] = [column.value(first), column.value(second)];
    return empty(a) || empty(b) ? empty(a) - empty(b) : table.sign * order(a, b);
  };
}

async function filterTable() {
  const texts = ["gene", "accession", "members", "description"].map((name) => proteins[name]).filter(Boolean);
  const folded = (text) => text.normalize("NFC").toLowerCase();
  const wanted = folded(byId("search").value.trim());
  if (wanted) searchable ??= everyProtein.map((at) => folded(texts.map((column) => column[at]).join("\n")));
  const [mostQ, leastChange] = ["most-q", "least-change"].map((id) => parseFloat(byId(id)?.value));
  table.rows = everyProtein.filter((at) => (!wanted || searchable[at].includes(wanted))
    && (Number.isNaN(mostQ) || contrast.q[at] <= mostQ)
    && (!(leastChange > 0) || Math.abs(contrast.change[at]) >= leastChange)).sort(rowOrder());
  table.columns.forEach(({ name }, at) => {
    const direction = table.sign > 0 ? "ascending" : "descending";
    byId("titles").children[at].setAttribute("aria-sort", name === table.sortedBy ? direction : "none");
  });
  turnTo(0);
  if (contrast) await drawHeatMap(table.rows);
}

function turnTo(start) {
  table.start = start;
  byId("rows").replaceChildren();
  for (const protein of table.rows.slice(start, start + PAGE)) {
    const row = add(byId("rows"), "tr", "", isHit(protein) ? "hit" : "");
    row.onclick = () => showProtein(protein);
    for (const { name, text, value } of table.columns) {
      const cell = add(row, "td", "", text ? "" : "number");
      add(cell, name === "accession" ? "button" : "bdi", formatted(value(protein)), "link");
      if (text) cell.title = value(protein);
    }
  }
  const [count, end] = [table.rows.length, Math.min(start + PAGE, table.rows.length)];
  byId("position").textContent = count ? `${start + 1} to ${end} of ${count.toLocaleString("en")}` : "No match";
  byId("previous").disabled = start === 0;
  byId("next").disabled = end === count;
}

// As Abundia's own tables are written: a spreadsheet must not take text for a formula.
function exportedCell(value, digits) {
  if (typeof value === "number") {
    if (Number.isNaN(value)) return "";
    return String(digits ? Number(value.toPrecision(digits)) : value).replace("Infinity", "inf");
  }
  const text = /^['\s]*[=+\-@]/.test(value) ? `'${value}` : value;
  return /["\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function exportTable() {
  const lines = [
    table.columns.map(({ name }) => exportedCell(name)),
    ...table.rows.map((protein) => table.columns.map(({ value, digits }) => exportedCell(value(protein), digits))),
  ];
  download("proteins.tsv", "text/tab-separated-values", lines.map((cells) => `${cells.join("\t")}\n`).join(""));
}

function startTable() {
  for (const id of ["search", "most-q", "least-change"]) byId(id)?.addEventListener("input", filterTable);
  byId("previous").onclick = () => turnTo(table.start - PAGE);
  byId("next").onclick = () => turnTo(table.start + PAGE);
  byId("export-table").onclick = exportTable;
}
