// One protein's panel: its abundances, the courses of its ions, and the evidence for it.
const MOST_DRAWN_SIGNALS = 4000;
const entriesOf = ({ starts }, protein) =>
  range(starts[protein + 1] - starts[protein]).map((at) => starts[protein] + at);

function proteinFacts(protein) {
  const value = (name) => formatted(proteins[name]?.[protein]);
  const facts = [value("description") && `${value("description")}.`];
  if (value("members")) facts.push(`The group holds ${value("members").replaceAll(";", ", ")}.`);
  if (value("probability")) facts.push(`Probability of being present: ${value("probability")}.`);
  if (value("level_low")) {
    const factors = `${value("level_low")} to ${value("level_high")}`;
    facts.push(`Beside other proteins, its true level is ${factors} times that shown (95% interval).`);
  }
  if (contrast) {
    const [change, q] = [contrast.change[protein], contrast.q[protein]].map(formatted);
    if (change) facts.push(`Its log2 change, for ${contrast.name}, is ${change}${q && ` (q = ${q})`}.`);
  }
  return facts.join(" ");
}

async function drawAbundances(protein) {
  const chosen = samples.shown;
  const row = (matrix) => matrix && rowOf(matrix, protein, chosen.length).map(log2Of);
  const [values, errors] = [row(await part("abundances", Int16Array)), row(await part("errors", Int16Array))];
  const place = (rows) => ({
    x: rows,
    y: rows.map((at) => values[at]),
    error_y: errors && { array: rows.map((at) => errors[at]), thickness: 1, width: 0, color: "#52606d" },
    hovertemplate: "%{hovertext}<br>log2 abundance %{y:.2f}<extra></extra>",
  });
  const traces = colouredBy(conditions, chosen, place, chosen.length > 100 ? 4 : 10);
  const missing = range(chosen.length).filter((at) => Number.isNaN(values[at]));
  traces.push(missingMarks(missing, missing.map(() => 0), missing.map((at) => sampleHover(chosen[at]))));
  // At least twofold, so that a steady protein looks steady.
  const reach = values.flatMap((value, at) => [value - (errors?.[at] || 0), value + (errors?.[at] || 0)]);
  const known = [...reach, mean(values) - 0.5, mean(values) + 0.5].filter(Number.isFinite);
  const [low, high] = known.length ? [Math.min(...known), Math.max(...known)] : [0, 1];
  const limits = [low - 0.08 * (high - low), high + 0.08 * (high - low)];
  const layout = withMissingStrip(titled("log2 abundance", { range: limits }), missing);
  draw(byId("protein-abundance"), traces, { ...layout, xaxis: sampleAxis(chosen), showlegend: true });
}

function missingMarks(x, y, hovertext, color = "#52606d") {
  const marker = { symbol: "x-thin-open", size: 6, color, line: { width: 1.5 } };
  return { x, y, hovertext, marker, name: "missing", yaxis: "y2", mode: "markers", hoverinfo: "text" };
}

function withMissingStrip(yaxis, missing, height = 0.08) {
  return {
    yaxis: { ...yaxis, domain: [missing.length ? height + 0.02 : 0, 1] },
    yaxis2: { domain: [0, height], visible: false, fixedrange: true },
    shapes: missing.length ? [{
      type: "line", xref: "paper", yref: "paper", x0: 0, x1: 1, y0: height + 0.01, y1: height + 0.01,
      line: { color: "#9aa5b1", width: 1 },
    }] : [],
  };
}

async function drawIons(protein) {
  const [ions, signals, chosen] = [await part("ions"), await part("signals", Int16Array), samples.traced];
  const courses = entriesOf(ions, protein).map((entry) => {
    const ion = ions.ion[entry];
    const stored = rowOf(signals, ion, chosen.length);
    const name = ions.sequence[ion] + (ions.charge[ion] ? ` ${ions.charge[ion]}+` : "");
    return { name, stored, own: ions.own[entry], y: stored.map(log2Of) };
  }).filter(({ y }) => y.some(Number.isFinite)).sort((a, b) => mean(b.y) - mean(a.y));
  // Of very many, the others are one click in the legend away.
  const most = Math.max(MOST_DRAWN_SIGNALS / chosen.length, 10);
  const traces = courses.flatMap(({ name, stored, own, y }, at) => {
    const color = constants.palette[at % constants.palette.length];
    const state = (value) => (value === constants.missing ? " (missing)" : value & 1 ? " (transferred)" : "");
    const hovertext = stored.map((value, column) =>
      `${escaped(name)}${own ? "" : " (shared)"}<br>${escaped(sampleName(chosen[column]))}${state(value)}`);
    const missing = range(y.length).filter((column) => Number.isNaN(y[column]));
    const both = { legendgroup: String(at), visible: at < most || "legendonly" };
    const symbol = stored.map((value) => (value & 1 ? "circle-open" : "circle"));
    const marks = missingMarks(missing, missing.map(() => -at), missing.map((c) => hovertext[c]), color);
    return [{
      ...both, y, hovertext, name: short(name, 30), mode: "lines+markers",
      hovertemplate: "%{hovertext}<br>log2 signal %{y:.2f}<extra></extra>",
      marker: { color, symbol, size: chosen.length > 48 ? 4 : 7 },
      line: { color, width: 1, dash: own ? "solid" : "dot" },
    }, { ...both, ...marks, showlegend: false }];
  });
  const unit = data.measure === "intensity" ? "log2 normalised intensity" : "log2 normalised count";
  const missing = traces.filter((trace) => trace.yaxis && trace.x.length);
  draw(byId("protein-ions"), traces, {
    ...withMissingStrip(titled(unit), missing, Math.min(0.04 + 0.012 * missing.length, 0.22)),
    xaxis: sampleAxis(chosen),
    showlegend: true,
    legend: { font: { size: 10 }, tracegroupgap: 0 },
  });
}

async function showEvidence(protein) {
  const [evidence, numbers] = [await part("evidence"), await part("evidence-numbers", Float32Array)];
  const rows = entriesOf(evidence, protein).map((at) => {
    const [psms, probability, observed, expected] = rowOf(numbers, at, 4);
    const sharers = evidence.shared_with[at].split(";").filter(Boolean);
    return { peptide: evidence.peptide[at], sharers, psms, probability, observed, expected };
  });
  const titles = { psms: "PSMs", probability: "Prob.", observed: "Observed", expected: "Expected" };
  const keys = Object.keys(titles).filter((key) => rows.some((row) => Number.isFinite(row[key])));
  byId("evidence").replaceChildren();
  const head = add(add(byId("evidence"), "thead"), "tr");
  add(head, "th", "Peptide");
  for (const key of keys) add(head, "th", titles[key], "number");
  if (rows.some((row) => row.sharers.length)) add(head, "th", "Shared with");
  const body = add(byId("evidence"), "tbody");
  for (const row of rows) {
    const line = add(body, "tr", "", row.psms === 0 ? "missed" : "");
    add(line, "td", row.peptide).title = row.peptide;
    for (const key of keys) {
      add(line, "td", key === "observed" && row.psms === 0 ? "not seen" : formatted(row[key]), "number");
    }
    const cell = add(line, "td");
    cell.title = row.sharers.join(", ");
    for (const accession of row.sharers) {
      const other = proteins.accession.indexOf(accession);
      if (other < 0) add(cell, "span", accession);
      else add(cell, "button", labelOf(other), "link").onclick = () => showProtein(other);
      cell.append(" ");
    }
  }
  drawExpected(rows.filter((row) => row.expected > 0));
}

function drawExpected(rows) {
  byId("protein-expected").closest("figure").hidden = !rows.length;
  if (!rows.length) return;
  const of = (kept) => ({
    x: kept.map((row) => Math.log10(row.expected)),
    y: kept.map((row) => (row.psms === 0 ? 0 : Math.log10(row.observed))),
    hovertext: kept.map((row) => escaped(row.peptide)),
  });
  const seen = rows.filter((row) => row.observed > 0);
  const traces = ["its own", "shared"].map((name, shared) => ({
    ...of(seen.filter((row) => row.sharers.length > 0 === Boolean(shared))),
    name, mode: "markers", hoverinfo: "text",
    marker: { color: constants.palette[shared], symbol: SYMBOLS[shared], size: 8 },
  }));
  const [missed, all] = [of(rows.filter((row) => row.psms === 0)), of(rows).x];
  const ends = [Math.min(...all) - 0.1, Math.max(...all) + 0.1];
  const line = { color: constants.grey, width: 1 };
  traces.push({ ...missingMarks(missed.x, missed.y, missed.hovertext), name: "not seen" });
  traces.push({ x: ends, y: ends, line, mode: "lines", showlegend: false, hoverinfo: "skip" });
  const layout = withMissingStrip(titled("log10 observed"), missed.x);
  draw(byId("protein-expected"), traces, { ...layout, xaxis: titled("log10 expected"), showlegend: true });
}

async function showProtein(protein) {
  const [panel, gene, accession] = [byId("protein"), proteins.gene?.[protein], proteins.accession[protein]];
  delete panel.dataset.shows;
  byId("protein-name").textContent = gene ? `${gene} (${accession})` : accession;
  byId("protein-facts").textContent = proteinFacts(protein);
  if (!panel.open) panel.showModal();
  byId("close").focus();
  panel.scrollTop = 0;
  if (samples) await Promise.all([drawAbundances(protein), drawIons(protein)]);
  if (byId("evidence")) await showEvidence(protein);
  panel.dataset.shows = accession;
}
