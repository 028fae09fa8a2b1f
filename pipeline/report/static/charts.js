// What the report's scripts share. `words`, `units` and `locale` come from words.js, and the
// numbers from the page. Each element with data-chart is drawn by the function of that name.
"use strict";

const DAY_MS = 86_400_000;
const data = JSON.parse(document.getElementById("chart-data").textContent);
const figures = {};

const fill = (sentence, values) => sentence.replace(/\{(\w+)\}/g, (_, name) => values[name]);

/** An axis with its unit. Quantities start from zero, so that a change looks as big as it is. */
const quantityAxis = (unit, more) => ({
  title: { text: unit },
  rangemode: "tozero",
  fixedrange: true,
  ...more,
});

const dayAxis = (more) => ({ type: "date", showgrid: false, hoverformat: locale.format.date, ...more });

/** A line whose value shows on hover, with its unit. */
const line = (name, x, y, unit, style, more) => ({
  name,
  x,
  y,
  mode: "lines",
  line: { width: 1.5, ...style },
  hovertemplate: `${name}: ${hoverValue(y)} ${unit}<extra></extra>`,
  ...more,
});

function hoverValue(values) {
  const greatest = Math.max(...values.map(Math.abs));
  return `%{y:,.${greatest >= 200 ? 0 : greatest >= 20 ? 1 : 2}f}`;
}

/** A shaded span of the x axis. Those of one name share an entry in the legend. */
const span = (name, x0, x1, fillcolor, showlegend) => ({
  type: "rect",
  yref: "paper",
  y0: 0,
  y1: 1,
  layer: "below",
  line: { width: 0 },
  name,
  legendgroup: name,
  x0,
  x1,
  fillcolor,
  showlegend,
});

figures.balance = () => {
  const colours = {
    billed: colour.paleBlue,
    unbilled: colour.blue,
    apparent_losses: colour.grey,
    real_losses: colour.amber,
  };
  return {
    data: Object.entries(colours).map(([part, color]) => ({
      type: "bar",
      orientation: "h",
      name: words[part],
      x: [data.balance[`${part}_m3`]],
      marker: { color },
      hovertemplate: `${words[part]}: %{x:,.0f} ${units.input_m3}<extra></extra>`,
    })),
    layout: {
      barmode: "stack",
      bargap: 0,
      margin: { l: 0, r: 0, t: 0, b: 10 },
      showlegend: false,
      xaxis: { visible: false, fixedrange: true, range: [0, data.balance.input_m3] },
      yaxis: { visible: false, fixedrange: true },
    },
  };
};

/** Makes a chart's buttons show its last month, its last year or all, and marks the one in use. */
function connectSpans(chart) {
  const all = [...(chart.layout.xaxis?.range ?? [])];
  const buttons = document.querySelectorAll(`[data-for=${chart.dataset.chart}] button`);
  const days = (range) => String(range.map((end) => end.slice(0, 10)));
  for (const button of buttons) {
    const start = Date.parse(all[1].slice(0, 10)) - button.dataset.days * DAY_MS;
    const range = button.dataset.days ? [new Date(start).toISOString().slice(0, 10), all[1]] : all;
    const mark = () => button.setAttribute("aria-pressed", days(chart.layout.xaxis.range) === days(range));
    button.addEventListener("click", () => Plotly.relayout(chart, { "xaxis.range": [...range] }));
    chart.on("plotly_relayout", mark);
    mark();
  }
}

addEventListener("beforeprint", () =>
  document.querySelectorAll("details.rest").forEach((details) => (details.open = true)),
);

Plotly.register(locale);
addEventListener("DOMContentLoaded", () => {
  for (const element of document.querySelectorAll("[data-chart]")) {
    const config = { locale: locale.name, doubleClick: "reset" };
    plot(element, figures[element.dataset.chart](element), config).then(connectSpans);
  }
});
