// The charts of the whole network, and the warning that a report is out of date.
"use strict";

figures.trend = () => {
  const column = (name) => data.trend.map((week) => week[name]);
  const [days, unit] = [column("day"), units.leak_m3];
  const leakage = line(words.leakage, days, column("leak_m3"), unit, { width: 2, color: colour.blue }, {
    mode: days.length > 8 ? "lines" : "lines+markers",
    customdata: column("sectors_measured"),
    hovertemplate: `%{y:,.0f} ${unit}<br>%{customdata} ${words.sectors_measured}<extra></extra>`,
  });
  const level = line(words.economic_level, days, column("ell_m3_day"), unit, {
    color: colour.green,
    dash: "dash",
  });
  const hasLevel = level.y[0] !== null;
  // What lies above the economic level is shaded: this trace fills down to the one before it.
  const excess = {
    x: days,
    y: leakage.y.map((leak) => Math.max(leak, level.y[0])),
    mode: "none",
    fill: "tonexty",
    fillcolor: `${colour.amber}3a`,
    hoverinfo: "skip",
  };
  const label = {
    text: words.economic_level,
    xref: "paper",
    x: 1,
    y: level.y[0],
    yanchor: level.y[0] > 0.3 * Math.max(...leakage.y) ? "top" : "bottom",
    showarrow: false,
    font: { color: colour.green },
  };
  return {
    data: hasLevel ? [level, excess, leakage] : [leakage],
    layout: {
      hovermode: "x unified",
      showlegend: false,
      margin: { t: 6, r: 4, b: 0 },
      xaxis: dayAxis({ nticks: 6 }),
      yaxis: quantityAxis(unit, { nticks: 7 }),
      annotations: hasLevel ? [label] : [],
    },
  };
};

figures.ranking = () => {
  const { sectors, values, labels } = data.ranking;
  const places = sectors.map((_, place) => place);
  return {
    data: [{
      type: "bar",
      orientation: "h",
      x: values,
      y: places,
      text: labels,
      textposition: "outside",
      cliponaxis: false,
      hoverinfo: "skip",
    }],
    layout: {
      bargap: 0.35,
      margin: { r: 40 },
      xaxis: quantityAxis(units.night_flow_ls_km_bar),
      yaxis: {
        tickvals: places,
        ticktext: sectors,
        ticklabelstandoff: 6,
        autorange: "reversed",
        fixedrange: true,
        showgrid: false,
        zeroline: false,
      },
    },
  };
};

// When every export stops, no logger lags the others. Only the reader's clock can tell.
const stale = document.getElementById("stale");
if (stale) {
  const days = Math.floor((Date.now() - Date.parse(stale.dataset.asOf)) / DAY_MS);
  stale.textContent = fill(words.stale, { days: days.toLocaleString("en").replaceAll(",", locale.format.thousands) });
  stale.hidden = days <= Number(stale.dataset.days) + 1;
  if (!stale.hidden) document.getElementById("sound")?.remove();
}
