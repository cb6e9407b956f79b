// The chosen contrast: its volcano plot, its p-values and a heat map of its hits.
const MOST_LABELS = 14;
const MOST_HEAT_ROWS = 40;
const MOST_QUIET_POINTS = 5000;
const everyProtein = range(proteins.accession.length);
let contrast = null;
const isHit = (protein) => contrast !== null && contrast.q[protein] <= constants.level;
const byEvidence = (a, b) => (contrast.p[a] >= 0 ? contrast.p[a] : 2) - (contrast.p[b] >= 0 ? contrast.p[b] : 2);

function proteinHover(protein) {
  const names = new Set([labelOf(protein), proteins.accession[protein], proteins.description?.[protein]]);
  const figures = `log2 fold change ${formatted(contrast.change[protein])}, q ${formatted(contrast.q[protein])}`;
  return [...[...names].filter(Boolean).map((text) => short(text, 60)), figures].join("<br>");
}

function drawVolcano() {
  const tested = everyProtein.filter((at) => contrast.p[at] >= 0 && !Number.isNaN(contrast.change[at]));
  const largest = (values) => values.filter(Number.isFinite).reduce((a, b) => Math.max(a, b), 1e-9);
  const edge = 1.1 * largest(tested.map((at) => Math.abs(contrast.change[at])));
  const x = (at) => Math.max(-edge, Math.min(edge, contrast.change[at]));
  const y = (at) => -Math.log10(Math.max(contrast.p[at], 1e-300));
  const symbol = (at) =>
    Number.isFinite(contrast.change[at]) ? "circle" : x(at) > 0 ? "triangle-right" : "triangle-left";
  const trace = (name, color, chosen, count = chosen.length) => ({
    name: `${name}: ${count.toLocaleString("en")}`,
    x: chosen.map(x), y: chosen.map(y), customdata: chosen, hovertext: chosen.map(proteinHover),
    mode: "markers", hoverinfo: "text",
    marker: { color, symbol: chosen.map(symbol), size: tested.length > 500 ? 5.5 : 8, opacity: 0.75 },
  });
  const hits = tested.filter(isHit).sort(byEvidence);
  const quiet = tested.filter((at) => !isHit(at)).sort(byEvidence);
  // The points nearest the origin lie on top of each other, so some can go.
  const step = Math.ceil(quiet.length / MOST_QUIET_POINTS);
  const traces = [
    trace("other", constants.grey, quiet.filter((_, at) => at < 1000 || at % step === 0), quiet.length),
    trace("lower", constants.palette[0], hits.filter((at) => x(at) <= 0)),
    trace("higher", constants.palette[5], hits.filter((at) => x(at) > 0)),
  ];
  const top = 1.08 * largest(tested.map(y));
  const labelled = [];
  for (const at of hits) {
    const near = (other) => x(at) * x(other) > 0 && Math.abs(y(at) - y(other)) < 0.045 * top;
    if (labelled.length < MOST_LABELS && !labelled.some(near)) labelled.push(at);
  }
  // Labels point away from the middle, but for those that would leave the plot.
  const side = (at) => (x(at) > 0 ? 1 : -1) * (Math.abs(x(at)) < 0.55 * edge ? 1 : -1);
  const annotations = labelled.map((at) => ({
    x: x(at), y: y(at), text: short(labelOf(at), 16), font: { size: 11 }, borderpad: 0,
    arrowwidth: 0.6, arrowcolor: "#52606d", ay: 0, ax: 24 * side(at), xanchor: side(at) > 0 ? "left" : "right",
  }));
  const unit = contrast.control ? "log2 fold change" : "log2 change per unit";
  draw(byId("volcano"), traces, {
    xaxis: titled(unit, { range: [-1.06 * edge, 1.06 * edge], zeroline: true, zerolinecolor: "#cbd2d9" }),
    yaxis: titled("-log10 p-value", { range: [-0.02 * top, top] }),
    annotations,
    showlegend: true,
  }, (point) => showProtein(point.customdata));
}

function drawPValues() {
  const y = range(20).map(() => 0);
  for (const p of contrast.p) if (p >= 0) y[Math.min(Math.floor(p * 20), 19)] += 1;
  const bars = { type: "bar", x: range(20).map((at) => (at + 0.5) / 20), y, marker: { color: constants.palette[0] } };
  draw(byId("p-values"), [bars], { xaxis: titled("p-value"), yaxis: titled("Proteins"), bargap: 0.05 });
}

async function drawHeatMap(rows) {
  const hits = rows.filter(isHit).sort(byEvidence).slice(0, MOST_HEAT_ROWS);
  const [element, matrix, chosen] = [byId("heat-map"), await part("abundances", Int16Array), samples.shown];
  element.closest("figure").hidden = !hits.length;
  if (!hits.length) return;
  hits.sort((a, b) => Math.sign(contrast.change[b] - contrast.change[a]) || 0);
  const z = hits.map((protein) => {
    const values = rowOf(matrix, protein, chosen.length).map(log2Of);
    const middle = mean(values);
    return values.map((value) => value - middle);
  });
  const sizes = z.flat().filter(Number.isFinite).map(Math.abs).sort((a, b) => a - b);
  const zmax = sizes[Math.floor(0.97 * sizes.length)] || 1;
  const map = {
    type: "heatmap", z, zmin: -zmax, zmax, colorscale: DIVERGING,
    colorbar: { thickness: 10, lenmode: "pixels", len: 130, title: { text: "log2" } },
    text: hits.map((protein) => chosen.map((at) => `${short(labelOf(protein), 60)}<br>${escaped(sampleName(at))}`)),
    hovertemplate: "%{text}<br>%{z:.2f}<extra></extra>",
  };
  const height = 110 + 13 * hits.length;
  const yaxis = { ...namedAxis(hits.map(labelOf)), autorange: "reversed", tickfont: { size: 10 } };
  const layout = { xaxis: sampleAxis(chosen), yaxis, plot_bgcolor: "#b8bec4", height };
  draw(element, [map], layout, (point) => showProtein(hits[point.y]));
}

async function chooseContrast(number) {
  const [values, count] = [await part(`contrast${number}`, Float64Array), everyProtein.length];
  const [change, p, q] = range(3).map((at) => values.subarray(at * count, (at + 1) * count));
  contrast = { ...data.contrasts[number], change, p, q };
  byId("contrast").value = number;
  byId("direction").textContent = contrast.direction && `The change is ${contrast.direction}.`;
  for (const id of ["volcano", "p-values"]) byId(id).closest("figure").hidden = !contrast.tested;
  await showTable();
  if (contrast.tested) [drawVolcano, drawPValues].forEach((show) => show());
}

async function startResults() {
  if (!data.contrasts.length) return showTable();
  byId("contrast").onchange = () => chooseContrast(Number(byId("contrast").value));
  for (const link of document.querySelectorAll("[data-contrast]")) {
    link.onclick = () => { chooseContrast(Number(link.dataset.contrast)); };
  }
  return chooseContrast(0);
}
