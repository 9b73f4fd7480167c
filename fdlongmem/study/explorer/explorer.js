"use strict";

const MEASURES = {
  bias: { label: "Bias", target: 0 },
  mse: { label: "Mean squared error", target: 0 },
  coverage_95: { label: "Coverage of the 95% interval", target: 0.95 },
  coverage_80: { label: "Coverage of the 80% interval", target: 0.8 },
  width_95: { label: "Width of the 95% interval", target: 0 },
  width_80: { label: "Width of the 80% interval", target: 0 },
};
const CASES = ["No short memory", "Case 1: AR", "Case 2: MA", "Case 3: AR and MA"];
const SYMBOLS = ["circle", "square", "triangle-up", "diamond", "triangle-down", "cross", "x", "star", "pentagon"];

const NARROW = 640; // pixels, below which the legend goes under the chart

const byId = (id) => document.getElementById(id);
const distinct = (values) => [...new Set(values)];
const ascending = (values) => distinct(values).sort((a, b) => a - b);
// Plotly reads markup in names, so they are escaped to stay text.
const plain = (text) => text.replace(/[&<>]/g, (mark) => `&#${mark.charCodeAt(0)};`);

const { columns, data } = JSON.parse(byId("data").textContent);
const rows = data.map((values) => Object.fromEntries(columns.map((name, at) => [name, values[at]])));
for (const row of rows) row.case = (row.ar_strength !== 0) + 2 * (row.ma_strength !== 0);
const estimators = distinct(rows.map((row) => row.estimator));

// The address keeps the choices, so that they survive a reload and can be shared.
const remembered = new URLSearchParams(location.hash.slice(1));

function remember() {
  const choices = new URLSearchParams([...byId("controls").querySelectorAll("select")].map((one) => [one.id, one.value]));
  for (const box of boxes) if (!box.checked) choices.append("hide", box.value);
  if (location.protocol !== "about:") history.replaceState(null, "", `#${choices}`);
}

// Offers the values, keeps the present choice if it is among them, and returns the choice.
function offer(id, values, label = String) {
  const select = byId(id);
  const wanted = select.options.length ? select.value : remembered.get(id);
  const chosen = values.find((value) => String(value) === wanted) ?? values[0];
  select.replaceChildren(...values.map((value) => new Option(label(value), value, false, value === chosen)));
  select.disabled = values.length < 2;
  return chosen;
}

function chosenRows() {
  let chosen = rows;
  for (const key of ["case", "n_curves", "ar_strength", "ma_strength"]) {
    const label = key === "case" ? (value) => CASES[value] : String;
    const value = offer(key, ascending(chosen.map((row) => row[key])), label);
    chosen = chosen.filter((row) => row[key] === value);
  }
  return chosen.sort((a, b) => a.d - b.d);
}

function drawChart(cells, names, measure) {
  const traces = names.map((name) => {
    const own = cells.filter((row) => row.estimator === name);
    const at = estimators.indexOf(name);
    return {
      name: plain(name),
      x: own.map((row) => row.d),
      y: own.map((row) => row[measure]),
      error_y: { array: own.map((row) => row[`${measure}_se`]), thickness: 1, width: 2 },
      mode: "lines+markers",
      line: { color: own[0]?.colour, dash: own[0]?.dashed ? "dash" : "solid" },
      marker: { symbol: SYMBOLS[at % SYMBOLS.length], size: 8 },
    };
  });
  const { label, target } = MEASURES[measure];
  const guide = { type: "line", xref: "paper", x0: 0, x1: 1, y0: target, y1: target, line: { width: 1, dash: "dot" } };
  const layout = {
    xaxis: { title: { text: "True memory, d" }, zeroline: false },
    yaxis: { title: { text: label }, zeroline: false },
    shapes: [guide],
    showlegend: true,
    ...(innerWidth < NARROW && { legend: { orientation: "h", y: -0.25, yanchor: "top" } }),
    margin: innerWidth < NARROW ? { t: 30, b: 50, l: 55, r: 5 } : { t: 30, b: 50 },
  };
  Plotly.react("chart", traces, layout, { responsive: true, displaylogo: false, modeBarButtonsToRemove: ["sendChartToCloud"] });
}

function figure(row, measure) {
  if (row?.[measure] == null) return "none";
  const digits = measure === "mse" ? 4 : 3;
  if (measure.startsWith("coverage") && row[measure] % 1 === 0 && row.n) {
    return `${row[measure] * row.n} of ${row.n}` + (row.n_failed ? `, ${row.n_failed} failed` : "");
  }
  const error = row[`${measure}_se`] == null ? "" : ` (${row[`${measure}_se`].toFixed(digits)})`;
  return row[measure].toFixed(digits) + error + (row.n_failed ? `, ${row.n_failed} failed` : "");
}

function drawTable(cells, names, measure) {
  const table = byId("table");
  table.replaceChildren();
  const counts = ascending(cells.map((row) => row.n + row.n_failed).filter(Number.isFinite));
  const span = counts.length > 1 ? `${counts[0]} to ${counts.at(-1)}` : counts[0];
  const basis = counts.length ? `, from ${span} replications a cell` : "";
  table.createCaption().textContent =
    `${MEASURES[measure].label}${basis}. Brackets and bars give one Monte Carlo standard error.`;
  const header = table.createTHead().insertRow();
  for (const name of ["d", ...names]) header.appendChild(document.createElement("th")).textContent = name;
  const body = table.createTBody();
  for (const d of ascending(cells.map((row) => row.d))) {
    const line = body.insertRow();
    line.insertCell().textContent = d;
    for (const name of names) {
      line.insertCell().textContent = figure(cells.find((row) => row.d === d && row.estimator === name), measure);
    }
  }
}

function draw() {
  const cells = chosenRows();
  const measure = offer("measure", Object.keys(MEASURES), (key) => MEASURES[key].label);
  const names = estimators.filter((_, at) => boxes[at].checked);
  drawChart(cells, names, measure);
  drawTable(cells, names, measure);
}

const boxes = estimators.map((name) => {
  const box = Object.assign(document.createElement("input"), { type: "checkbox", checked: !remembered.getAll("hide").includes(name), value: name });
  byId("estimators").appendChild(document.createElement("label")).append(box, " ", name);
  return box;
});
byId("controls").addEventListener("change", () => {
  draw();
  remember();
});
// After Back, a browser may restore the controls without saying that they changed.
addEventListener("pageshow", () => setTimeout(draw));
draw();
