// Drawing with plotly.js: a plot is drawn once it comes into view, or before printing.
const waiting = new Map();
const SYMBOLS = ["circle", "square", "diamond", "triangle-up", "cross", "star", "triangle-down"];
const DIVERGING = [[0, "#0060a0"], [0.5, "#ffffff"], [1, "#c05000"]];
const PRINTED_WIDTH = 680;
const MOST_TICKS = 48;
const titled = (text, more = {}) => ({ title: { text }, ...more });

// Starting the library takes longer than all the rest, so it waits for the first plot.
function plotly() {
  if (!window.Plotly) add(document.head, "script", byId("plotly").textContent);
  return window.Plotly;
}

const watcher = new IntersectionObserver(
  (entries) => entries.forEach((entry) => entry.isIntersecting && waiting.get(entry.target)?.()),
  { rootMargin: "200px" },
);

function draw(element, traces, layout, onClick) {
  const axis = { automargin: true, zeroline: false, gridcolor: "#eef1f4", linecolor: "#9aa5b1" };
  const styled = {
    font: { family: "system-ui, sans-serif", size: 12, color: "#1f2933" },
    margin: { l: 50, r: 12, t: layout.showlegend ? 34 : 14, b: 36 },
    legend: { orientation: "h", x: 0, y: 1.01, yanchor: "bottom", traceorder: "normal" },
    hovermode: "closest",
    hoverlabel: { namelength: 0 },
    showlegend: false,
    plot_bgcolor: "rgba(0,0,0,0)",
    ...layout,
    xaxis: { ...axis, anchor: "free", position: 0, ...layout.xaxis },
    yaxis: { ...axis, ...layout.yaxis },
  };
  const buttons = [["zoom2d", "pan2d", "resetScale2d"]];
  waiting.set(element, () => {
    waiting.delete(element);
    watcher.unobserve(element);
    fitHeight(element, styled);
    plotly().react(element, traces, styled, { displaylogo: false, modeBarButtons: buttons });
    element.removeAllListeners("plotly_click");
    if (onClick) element.on("plotly_click", (event) => onClick(event.points[0]));
  });
  if (element.data || element.closest("dialog")) waiting.get(element)();
  else if (document.body.dataset.ready) watcher.observe(element);
}

// Names that do not fit side by side are turned upright, and the plot grows by their length.
function fitHeight(element, layout) {
  const lengths = (layout.xaxis.ticktext ?? []).map((text) => Math.min(text.length, 25));
  const longest = Math.max(0, ...lengths);
  const upright = 8 * longest * lengths.length > 0.7 * element.clientWidth;
  if (upright) layout.xaxis = { tickfont: { size: 10 }, ...layout.xaxis, tickangle: -90 };
  const base = layout.height ?? (element.classList.contains("tall") ? 430 : 290);
  layout.height = base + (upright ? 6 * longest : 0);
  element.style.height = `${layout.height}px`;
}

// An axis for the positions 0, 1, ...; names that are too many to read give way to `instead`.
function namedAxis(names, instead = names.map(() => "")) {
  const labels = names.length <= MOST_TICKS ? names : instead;
  const ticks = range(names.length).filter((at) => labels[at]);
  return { tickvals: ticks, ticktext: ticks.map((at) => short(labels[at])), showgrid: false };
}

async function exportPlot(figure) {
  const element = figure.querySelector(".plot");
  waiting.get(element)?.();
  const size = { width: element.clientWidth, height: element.clientHeight };
  const svg = await plotly().toImage(element, { format: "svg", imageDataOnly: true, ...size });
  const title = figure.querySelector("figcaption span").textContent;
  download(`${element.id || title.replace(/[^\p{L}\p{N}]+/gu, "_")}.svg`, "image/svg+xml", svg);
}

function startPlots() {
  document.querySelectorAll(".fixed .plot").forEach((element, at) => {
    draw(element, data.figures[at].traces, data.figures[at].layout);
  });
  for (const button of document.querySelectorAll(".export")) {
    button.onclick = () => exportPlot(button.closest("figure"));
  }
  const resize = (width) =>
    document.querySelectorAll(".js-plotly-plot").forEach((plot) => plotly().relayout(plot, { width }));
  addEventListener("resize", () => resize(null));
  addEventListener("beforeprint", () => {
    [...waiting.values()].forEach((show) => show());
    resize(PRINTED_WIDTH);
  });
  addEventListener("afterprint", () => resize(null));
}
