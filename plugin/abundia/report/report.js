// The protein table. Only one page of rows is in the document, and all text goes in as text.
"use strict";
const PAGE = 25;
const MEMBERS = 1;
const byId = (id) => document.getElementById(id);
const table = JSON.parse(byId("data").textContent);
const columns = table.titles.map((_, at) => at).filter((at) => at !== MEMBERS);
const collator = new Intl.Collator("en", { numeric: true });
let matches = table.rows;
let start = 0;

function addCell(row, tag, column) {
  const cell = row.appendChild(document.createElement(tag));
  if (column >= table.texts) cell.className = "number";
  return cell;
}

function show() {
  byId("rows").replaceChildren(...matches.slice(start, start + PAGE).map((values) => {
    const row = document.createElement("tr");
    row.title = values[MEMBERS];
    for (const column of columns) addCell(row, "td", column).textContent = values[column] ?? "";
    return row;
  }));
  const end = Math.min(start + PAGE, matches.length);
  byId("position").textContent = end ? `${start + 1} to ${end} of ${matches.length}` : "No match";
  byId("previous").disabled = start === 0;
  byId("next").disabled = end === matches.length;
}

function search() {
  const wanted = byId("search").value.trim().toLowerCase();
  matches = table.rows.filter((values) =>
    values.slice(0, table.texts).some((text) => text.toLowerCase().includes(wanted)));
  start = 0;
  show();
}

function sortBy(column, heading) {
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of byId("titles").children) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const order = column < table.texts ? collator.compare : (a, b) => (+a > +b) - (+a < +b);
  table.rows.sort((first, second) => {
    const [a, b] = [first[column], second[column]];
    return a === null || b === null ? (a === null) - (b === null) : sign * order(a, b);
  });
  search();
}

for (const column of columns) {
  const heading = addCell(byId("titles"), "th", column);
  const button = heading.appendChild(document.createElement("button"));
  button.textContent = table.titles[column];
  button.onclick = () => sortBy(column, heading);
}
byId("search").oninput = search;
byId("previous").onclick = () => { start -= PAGE; show(); };
byId("next").onclick = () => { start += PAGE; show(); };
show();
