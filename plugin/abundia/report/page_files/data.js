// The report's data, and small helpers. Users' text enters the page only as text nodes, and plots
// only through `escaped`.
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const { constants, proteins, samples } = data;
const unpacked = new Map();

// A packed part, as a typed array or else parsed as JSON; null if the report has no such part.
function part(name, ArrayType) {
  async function unpack(element) {
    const text = atob(element.textContent);
    const bytes = new Uint8Array(text.length);
    for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
    const content = new Response(stream);
    return ArrayType ? new ArrayType(await content.arrayBuffer()) : content.json();
  }
  const element = byId(`packed-${name}`);
  if (!unpacked.has(name)) unpacked.set(name, element ? unpack(element) : Promise.resolve(null));
  return unpacked.get(name);
}

const rowOf = (matrix, row, width) => [...matrix.subarray(row * width, (row + 1) * width)];
const log2Of = (stored) => (stored === constants.missing ? NaN : (stored >> 1) / constants.steps);
const range = (count) => Array.from({ length: count }, (_, at) => at);
const labelOf = (protein) => proteins.gene?.[protein] || proteins.accession[protein];

function mean(values) {
  const known = values.filter(Number.isFinite);
  return known.reduce((sum, value) => sum + value, 0) / known.length;
}

function escaped(text) {
  const entities = { "&": "&amp;", "<": "&lt;", ">": "&gt;" };
  return text.replace(/[&<>]/g, (sign) => entities[sign]).replace(/\p{Cc}/gu, " ");
}

function short(text, most = 24) {
  const letters = [...text];
  if (letters.length <= most) return escaped(text);
  return escaped([...letters.slice(0, most / 2), "…", ...letters.slice(-most / 2)].join(""));
}

function formatted(value) {
  if (typeof value === "string") return value;
  if (value === null || value === undefined || Number.isNaN(value)) return "";
  if (!Number.isFinite(value)) return value > 0 ? "∞" : "-∞";
  const size = Math.abs(value);
  if (size >= 1e4 || (size < 1e-3 && size > 0)) return value.toExponential(1);
  return String(size >= 1000 ? Math.round(value) : Number(value.toPrecision(3)));
}

function add(parent, tag, text = "", className = "") {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = text;
  if (className) element.className = className;
  return element;
}

function download(name, type, content) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([content], { type }));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}
