"use strict";

// Users' text only ever reaches the page through textContent.
const data = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);
const COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"];
const HEIGHT = 300;
const MARGIN = { left: 62, right: 12, top: 24, bottom: 28 };

function figure(value) {
  if (value === null) return "";
  const digits = Math.abs(value) >= 1000 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 4 };
  return value.toLocaleString("en-US", digits);
}

function offer(id, labels, chosen = 0) {
  byId(id).replaceChildren(...labels.map((label, at) => new Option(label, at, false, at === chosen)));
  byId(id).parentElement.hidden = labels.length < 2;
}

function add(parent, name, attributes, text = "") {
  const element = document.createElementNS(byId("chart").namespaceURI, name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  element.textContent = text;
  return parent.appendChild(element);
}

// A series has its past, and then its columns: the forecast, and each band's two limits.
function drawChart(series, step) {
  const chart = byId("chart");
  const width = chart.parentElement.clientWidth;
  const own = series[byId("population").value];
  const times = [...data.past, ...data.future];
  const values = [own.past, ...own.columns, ...series.map((one) => one.columns[0])].flat();
  const known = values.filter((value) => value !== null);
  const low = known.reduce((a, b) => Math.min(a, b), Infinity);
  const span = known.reduce((a, b) => Math.max(a, b), -Infinity) - low || 1;
  const x = (at) => MARGIN.left + (at / (times.length - 1)) * (width - MARGIN.left - MARGIN.right);
  const y = (value) => HEIGHT - MARGIN.bottom - ((value - low) / span) * (HEIGHT - MARGIN.top - MARGIN.bottom);
  const line = (column, first) =>
    column.map((value, at) => (value === null ? "" : `${at && column[at - 1] !== null ? "L" : "M"}${x(first + at)},${y(value)}h0`)).join("");

  chart.replaceChildren();
  chart.setAttribute("viewBox", `0 0 ${width} ${HEIGHT}`);
  add(chart, "text", { x: 0, y: 12, "font-weight": 600 }, own.name);
  if (!known.length) return;
  const rough = 10 ** Math.floor(Math.log10(span / 4));
  const gap = rough * [1, 2, 5, 10].find((factor) => span / (rough * factor) <= 6);
  for (let tick = Math.ceil(low / gap); tick * gap <= low + span; tick++) {
    add(chart, "path", { d: `M${MARGIN.left},${y(tick * gap)}H${width - MARGIN.right}`, stroke: "#e4e4e4" });
    add(chart, "text", { x: MARGIN.left - 6, y: y(tick * gap) + 4, "text-anchor": "end" }, figure(tick * gap + 0));
  }
  const last = times.length - 1;
  for (const [at, anchor] of [[0, "start"], [Math.round(last / 2), "middle"], [last, "end"]]) {
    add(chart, "text", { x: x(at), y: HEIGHT - 8, "text-anchor": anchor }, times[at]);
  }
  const first = data.past.length;
  const stroke = { fill: "none", "stroke-width": 1.6, "stroke-linecap": "round" };
  for (let at = 1; at < own.columns.length && own.columns[0][0] !== null; at += 2) {
    const [lower, upper] = [at, at + 1].map((column) => own.columns[column].map((value, k) => `${x(first + k)},${y(value)}`));
    add(chart, "polygon", { points: [...lower, ...upper.reverse()].join(" "), fill: colourOf(own, series), stroke: colourOf(own, series), opacity: 0.16 });
  }
  add(chart, "path", { d: line(own.past, 0), stroke: "#777", ...stroke });
  for (const one of series) add(chart, "path", { d: line(one.columns[0], first), stroke: colourOf(one, series), ...stroke });
  if (own.columns[0][step] !== null) add(chart, "circle", { cx: x(first + step), cy: y(own.columns[0][step]), r: 4, fill: colourOf(own, series) });
}

const colourOf = (one, series) => COLOURS[series.indexOf(one) % COLOURS.length];

function drawLegend(series) {
  const entries = series.length > 1 ? series : [];
  byId("legend").replaceChildren(
    ...entries.map((one, at) => {
      const entry = Object.assign(document.createElement("span"), { textContent: `\u25AC\u00A0${data.populations[at].name} ` });
      entry.style.color = colourOf(one, series);
      return entry;
    }),
  );
}

function drawTable(own, step) {
  const body = byId("rows");
  body.replaceChildren();
  data.future.forEach((time, at) => {
    const row = body.insertRow();
    row.className = at === step ? "chosen" : "";
    const [centre, ...limits] = own.columns.map((column) => figure(column[at]));
    const bands = data.levels.map((_, k) => (centre ? `${limits[2 * k]} to ${limits[2 * k + 1]}` : ""));
    for (const text of [time, centre, ...bands]) Object.assign(row.insertCell(), { textContent: text, className: "number wraps" });
  });
  byId("chosen").scrollTop = body.rows[step].offsetTop - byId("chosen").clientHeight / 2;
  const [, centre, ...bands] = [...body.rows[step].cells].map((cell) => cell.textContent);
  const said = centre ? `${centre} (${data.levels.at(-1)} band ${bands.at(-1)})` : "not forecast";
  byId("found").textContent = `${own.name}, ${data.future[step]}: ${said}.`;
}

function draw() {
  const series = data.populations.map((one) => one.series[byId("point").value]);
  const step = Number(byId("time").value);
  drawChart(series, step);
  drawLegend(series);
  drawTable(series[byId("population").value], step);
}

// An apostrophe keeps a spreadsheet from taking text for a formula.
function cell(text) {
  const isFormula = /^[=+\-@\t\r']/.test(text) && !/^-?[\d.]+$/.test(text);
  return `"${((isFormula ? "'" : "") + text).replaceAll('"', '""')}"`;
}

function download() {
  const isGroup = data.populations.length > 1;
  const lines = [[...(isGroup ? ["population"] : []), "time", "quantity", "point", ...data.columns]];
  for (const { name, series } of data.populations) {
    for (const one of series) {
      data.future.forEach((time, at) => {
        const labels = [...(isGroup ? [name] : []), time, one.quantity, one.point].map(cell);
        lines.push([...labels, ...one.columns.map((column) => column[at] ?? "")]);
      });
    }
  }
  const file = new Blob(["\uFEFF" + lines.map((line) => line.join(",")).join("\r\n") + "\r\n"], { type: "text/csv" });
  Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: "forecast.csv" }).click();
}

offer("population", data.populations.map((one) => one.name));
offer("point", data.populations[0].series.map((one) => one.name), data.first);
offer("time", data.future, data.future.length - 1);
byId("lookup").hidden = false;
byId("lookup").addEventListener("change", draw);
byId("download").addEventListener("click", download);
addEventListener("resize", draw);
draw();
