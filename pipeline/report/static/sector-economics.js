// A sector's charts of its economic level: the components, the cost curve and the sensitivities.
"use strict";

const PARTS = {
  background_m3: { name: words.background, color: colour.paleBlue },
  reported_m3: { name: words.reported, color: colour.blue },
  uarl_m3: { name: words.uarl, color: colour.grey },
  unreported_m3: { name: words.unreported, color: colour.paleGreen },
};
const PARTS_BY_METHOD = {
  components: ["background_m3", "reported_m3", "unreported_m3"],
  uarl: ["uarl_m3", "unreported_m3"],
};

const upright = (x, color, dash) => ({
  type: "line",
  yref: "paper",
  x0: x,
  x1: x,
  y0: 0,
  y1: 1,
  line: { color, dash, width: 1.5 },
});

figures.components = () => {
  const { ell } = data;
  const methods = Object.keys(PARTS_BY_METHOD).filter((method) => ell[`ell_${method}_m3`] !== null);
  const bar = (name, color, rows, value) => ({
    type: "bar",
    orientation: "h",
    name,
    y: rows,
    x: rows.map(() => value),
    marker: { color },
    hovertemplate: `${name}: %{x:,.3r} ${units.ell_m3}<extra></extra>`,
  });
  const parts = Object.entries(PARTS).map(([part, { name, color }]) => {
    const users = methods.filter((method) => PARTS_BY_METHOD[method].includes(part));
    return bar(name, color, users.map((method) => words[`by_${method}`]), ell[part]);
  });
  const totals = methods.map((method) => [words[`by_${method}`], ell[`ell_${method}_m3`]]);
  if (ell.carl_m3 !== null) {
    totals.unshift([words.real_losses, ell.carl_m3]);
    parts.unshift(bar(words.real_losses, colour.amber, [words.real_losses], ell.carl_m3));
  }
  const labels = {
    mode: "text",
    y: totals.map(([row]) => row),
    x: totals.map(([, total]) => total),
    texttemplate: "\u00a0%{x:,.3r}",
    textposition: "middle right",
    textfont: { color: colour.ink },
    cliponaxis: false,
    hoverinfo: "skip",
  };
  return {
    data: [...parts, labels],
    layout: {
      barmode: "stack",
      bargap: 0.35,
      margin: { r: 56 },
      showlegend: false,
      xaxis: quantityAxis(units.ell_m3, { nticks: 4, tickangle: 0 }),
      yaxis: {
        categoryarray: labels.y,
        range: [totals.length - 0.5, -0.5],
        ticklabelstandoff: 6,
        fixedrange: true,
        showgrid: false,
      },
    },
  };
};

figures.costs = () => {
  const { costs, ell } = data;
  const curve = (name, column, style, more) =>
    line(name, costs.leakage_m3, costs[column], units.survey_budget, style, more);
  const today = { ...upright(ell.carl_m3, colour.amber, "solid"), name: words.real_losses, showlegend: true };
  const isOnCurve = ell.carl_m3 > costs.leakage_m3[0] && ell.carl_m3 < costs.leakage_m3.at(-1);
  return {
    data: [
      curve(words.total, "total_money", { color: colour.ink, width: 2.5 }, {
        customdata: costs.months,
        hovertemplate: `${words.total}: %{y:,.0f} ${units.survey_budget}<br>%{customdata:,.1f} ${words.months_between}<extra></extra>`,
      }),
      curve(words.lost_water, "water_money", { color: colour.blue }),
      curve(words.surveys, "survey_money", { color: colour.grey }),
      {
        name: words.economic_level,
        x: [ell.ell_m3],
        y: [costs.economic_money],
        mode: "markers",
        marker: { color: colour.green, size: 11 },
        hoverinfo: "skip",
      },
    ],
    layout: {
      hovermode: "x unified",
      xaxis: quantityAxis(`${words.leakage}, ${units.ell_m3}`, { rangemode: "normal", hoverformat: ",.3r", nticks: 6 }),
      yaxis: quantityAxis(units.survey_budget),
      shapes: isOnCurve ? [today] : [],
    },
  };
};

figures.sensitivity = (element) => {
  const curves = data.sensitivity[element.dataset.parameter];
  const parts = PARTS_BY_METHOD[data.ell.ell_method].map((part) => {
    const { name, color } = PARTS[part];
    return line(name, curves.settings, curves[part], units.ell_m3, { color, width: 0 }, {
      stackgroup: "ell",
      fillcolor: color,
    });
  });
  const total = line(words.economic_level, curves.settings, curves.ell_m3, units.ell_m3, { color: colour.ink });
  return {
    data: [...parts, total],
    layout: {
      hovermode: "x unified",
      showlegend: false,
      xaxis: { title: { text: curves.title }, fixedrange: true, showgrid: false },
      yaxis: quantityAxis(units.ell_m3),
      shapes: [upright(curves.now, colour.ink, "dot")],
    },
  };
};
