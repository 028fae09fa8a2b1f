// The look that every chart shares.
"use strict";

const colour = Object.fromEntries(
  ["ink", "muted", "rule", "blue", "pale-blue", "green", "pale-green", "amber", "red", "grey"].map((name) => [
    name.replace(/-(.)/, (_, letter) => letter.toUpperCase()),
    getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim(),
  ]),
);

const axisLook = {
  automargin: true,
  gridcolor: colour.rule,
  linecolor: colour.rule,
  zerolinecolor: colour.grey,
  exponentformat: "none",
  separatethousands: true,
  ticklabelstandoff: 4,
  title: { standoff: 8, font: { size: 12 } },
};

const chartLook = {
  font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: colour.muted },
  colorway: [colour.blue, colour.amber, colour.green, colour.red, colour.grey, colour.paleBlue],
  margin: { l: 8, r: 12, t: 12, b: 8 },
  // On a touch screen a drag must scroll the page.
  dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
  paper_bgcolor: "transparent",
  plot_bgcolor: "transparent",
  legend: { orientation: "h", x: 0, y: 1.02, yanchor: "bottom", traceorder: "normal" },
  hoverlabel: {
    bgcolor: "white",
    bordercolor: colour.grey,
    font: { color: colour.ink },
    namelength: -1,
  },
  xaxis: axisLook,
  yaxis: axisLook,
};

/** Draws a figure, and keeps it the size of its element on screen and on paper. */
function plot(element, { data, layout }, config = {}) {
  return Plotly.newPlot(element, data, { template: { layout: chartLook }, ...layout }, {
    displayModeBar: false,
    displaylogo: false,
    modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
    responsive: true,
    showTips: false,
    ...config,
  });
}

function fitToPaper(onPaper) {
  document.documentElement.classList.toggle("paper", onPaper);
  for (const element of document.querySelectorAll(".chart.js-plotly-plot")) {
    Plotly.relayout(element, { autosize: true });
  }
}
addEventListener("beforeprint", () => fitToPaper(true));
addEventListener("afterprint", () => fitToPaper(false));
