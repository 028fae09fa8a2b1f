// A sector's charts of flow: its nights, its leakage, its last week and its demand curve.
"use strict";

/** A time on the utility's clock, as text, so that the reader's own time zone cannot move it. */
const clockTime = (day, ms) => new Date(Date.parse(day) + ms).toISOString().slice(0, 16);
const dayAt = (position) => clockTime(data.days.first_day, position * DAY_MS).slice(0, 10);
const allDays = () => data.days.mnf_m3h.map((_, position) => dayAt(position));

/** The two charts of days share their span and margins, so that one stands over the other. */
const daysLayout = (unit, more) => ({
  hovermode: "x unified",
  hoverdistance: 2,
  margin: { l: 58 },
  xaxis: dayAxis({ range: [dayAt(Math.min(-1, data.days.days_to_date - 14)), dayAt(data.days.days_to_date)] }),
  yaxis: quantityAxis(unit),
  yaxis2: { overlaying: "y", range: [0, 1], visible: false, fixedrange: true },
  ...more,
});

/** Marks that have a day but no value, at a fixed height from 0 to 1. */
const marks = (name, x, text, height, marker) => ({
  name,
  x,
  y: x.map(() => height),
  yaxis: "y2",
  mode: "markers",
  marker,
  text,
  hovertemplate: "%{text}<extra></extra>",
});

const leftOutText = ([, code]) => `${words.left_out}: ${reasons[code] ?? code}`;

function alarmSpans() {
  return data.alarms.map((alarm, i) =>
    span(
      alarm.name,
      alarm.started_on,
      alarm.cleared_on ?? dayAt(data.days.days_to_date),
      alarm.kind === "burst" ? `${colour.red}33` : `${colour.amber}1c`,
      data.alarms.findIndex((other) => other.kind === alarm.kind) === i,
    ),
  );
}

function repairMarks() {
  const [days, texts] = [data.repairs.map((r) => r.day), data.repairs.map((r) => r.text)];
  return marks(words.repair, days, texts, 0.97, { symbol: "triangle-down", size: 10, color: colour.green });
}

figures.nightFlow = () => {
  const { mnf_m3h, night_use_m3h, left_out } = data.days;
  const [days, unit] = [allDays(), units.mnf_m3h];
  const unusable = left_out.filter(([position]) => mnf_m3h[position] === null);
  const isAlone = (flow, i) => flow !== null && (mnf_m3h[i - 1] ?? mnf_m3h[i + 1] ?? null) === null;
  return {
    data: [
      line(words.night_flow, days, mnf_m3h, unit, { color: colour.blue, width: 1.3 }, {
        mode: "lines+markers",
        marker: { size: mnf_m3h.map((flow, i) => (isAlone(flow, i) ? 4 : 0)), opacity: 1, line: { width: 0 } },
      }),
      line(words.night_use, days, night_use_m3h, unit, { color: colour.grey, width: 1 }),
      marks(words.left_out, unusable.map(([position]) => days[position]), unusable.map(leftOutText), 0.02, {
        symbol: "line-ns-open",
        size: 8,
        color: colour.muted,
      }),
      repairMarks(),
    ],
    layout: daysLayout(unit, { shapes: alarmSpans() }),
  };
};

/** The fitted line of each stretch, with a point a day so that any day shows it on hover. */
function sawTooth() {
  const position = (day) => (Date.parse(day) - Date.parse(data.days.first_day)) / DAY_MS;
  const [x, y] = [[], []];
  for (const stretch of data.stretches) {
    const [first, last] = [position(stretch.first_day), position(stretch.last_day)];
    const slope = (stretch.end_m3_day - stretch.start_m3_day) / Math.max(last - first, 1);
    for (let day = Math.max(first, 0); day <= last; day++) {
      x.push(dayAt(day));
      y.push(stretch.start_m3_day + slope * (day - first));
    }
    x.push(dayAt(last));
    y.push(null);
  }
  return line(words.fitted, x, y, units.leak_m3, { color: colour.ink, width: 2 });
}

figures.leakage = () => {
  const { leak_m3, adjusted_m3, left_out } = data.days;
  const [days, unit] = [allDays(), units.leak_m3];
  const levels = leak_m3.map((leak, i) => (leak === null ? null : (adjusted_m3[i] ?? leak)));
  const isAdjusted = levels.some((level, i) => Math.abs(level - leak_m3[i]) > 0.2);
  const notFitted = left_out.filter(([position]) => levels[position] !== null);
  const skipped = new Set(notFitted.map(([position]) => position));
  const dots = (name, x, y, marker) =>
    line(name, x, y, unit, {}, { mode: "markers", marker: { size: 4, ...marker } });

  const traces = [
    isAdjusted && line(words.by_allowance, days, leak_m3, unit, { color: colour.paleBlue, width: 1 }),
    dots(
      isAdjusted ? words.adjusted : words.by_allowance,
      days,
      levels.map((level, i) => (skipped.has(i) ? null : level)),
      { color: colour.blue, opacity: 0.7 },
    ),
    {
      ...dots(words.left_out, notFitted.map(([i]) => days[i]), notFitted.map(([i]) => levels[i]), {
        color: colour.amber,
        symbol: "circle-open",
      }),
      text: notFitted.map(leftOutText),
      hovertemplate: `%{text}, %{y:,.0f} ${unit}<extra></extra>`,
    },
    sawTooth(),
    line(words.best_estimate, days, data.days.estimated_m3, unit, { color: colour.amber, width: 2 }),
    data.ell.ell_m3 !== null &&
      line(words.economic_level, days, days.map(() => data.ell.ell_m3 / 365), unit, {
        color: colour.green,
        dash: "dash",
      }),
    repairMarks(),
  ];
  return { data: traces.filter(Boolean), layout: daysLayout(unit) };
};

figures.week = () => {
  const { first_day, inflow_m3h, pressure_m } = data.week;
  const curve = (name, { step_minutes, values }, unit, color, yaxis) => {
    const times = values.map((_, step) => clockTime(first_day, step * step_minutes * 60_000));
    return line(name, times, values, unit, { color, shape: step_minutes < 60 ? "linear" : "hv" }, { yaxis });
  };
  const traces = [
    inflow_m3h && curve(words.inflow, inflow_m3h, units.mnf_m3h, colour.blue, "y"),
    pressure_m && curve(words.pressure, pressure_m, "m", colour.amber, inflow_m3h ? "y2" : "y"),
  ].filter(Boolean);
  const layout = {
    hovermode: "x unified",
    hoversubplots: "axis",
    showlegend: true,
    xaxis: dayAxis({
      range: [first_day, clockTime(first_day, 7 * DAY_MS)],
      showgrid: true,
      hoverformat: `%a ${locale.format.dayMonth}, %H:%M`,
      tickformatstops: [
        { dtickrange: [null, DAY_MS - 1], value: "%H:%M" },
        { dtickrange: [DAY_MS, null], value: "%a %-d" },
      ],
    }),
    yaxis: quantityAxis(inflow_m3h ? units.mnf_m3h : "m"),
    shapes: data.night_hours.map((start, i) =>
      span(words.night_hour, start, clockTime(`${start}Z`, DAY_MS / 24), `${colour.green}55`, i === 0),
    ),
  };
  if (traces.length === 2) {
    layout.yaxis.domain = [0, 0.62];
    layout.yaxis2 = quantityAxis("m", { domain: [0.7, 1], rangemode: "normal", nticks: 4 });
  }
  return { data: traces, layout };
};

figures.demand = () => {
  const middles = (month) => month.hours.map((hour) => hour + 0.5);
  const latest = data.demand.at(-1);
  const earlier = data.demand.slice(0, -1).map((month, i) => ({
    ...line(month.name, middles(month), month.inflow_m3h, units.mnf_m3h, { color: colour.paleBlue, width: 1 }),
    name: words.earlier_months,
    legendgroup: "earlier",
    showlegend: i === 0,
  }));
  const hours = [0, 4, 8, 12, 16, 20, 24];
  return {
    data: [
      ...earlier,
      line(latest.name, middles(latest), latest.inflow_m3h, units.mnf_m3h, { color: colour.blue, width: 2.5 }),
    ],
    layout: {
      showlegend: true,
      xaxis: { range: [0, 24], fixedrange: true, tickvals: hours, ticktext: hours.map((h) => `${h}:00`) },
      yaxis: quantityAxis(units.mnf_m3h),
    },
  };
};

// Zooming one chart of days zooms the other.
addEventListener("load", () => {
  const pair = [...document.querySelectorAll("[data-chart=nightFlow], [data-chart=leakage]")];
  pair.forEach((chart, i) =>
    chart.on("plotly_relayout", () => {
      const [range, other] = [chart.layout.xaxis.range, pair[1 - i]];
      if (String(range) !== String(other.layout.xaxis.range)) {
        Plotly.relayout(other, { "xaxis.range": [...range] });
      }
    }),
  );
});
