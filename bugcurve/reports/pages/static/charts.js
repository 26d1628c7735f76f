// Draws each element with `data-chart` from the JSON in the page. Colours come from the style sheet.
"use strict";

const DAY = 864e5;
const DATE_FORMAT = "%-d %b %Y";
const MARKER_LABEL_GAP = 14; // pixels between the upright names of releases
const UPRIGHT = { yref: "paper", y: 1, yanchor: "top", xanchor: "left", textangle: -90 };
const data = JSON.parse(document.getElementById("chart-data").textContent);
const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
const iso = (time) => new Date(time).toISOString().slice(0, 10);
const addDays = (day, days) => iso(Date.parse(day) + days * DAY);
const spelt = (day) => new Date(day).toLocaleDateString("en-GB", { dateStyle: "medium", timeZone: "UTC" });
// Plotly reads tags and %{…} in any text it is given.
const asText = (text) => text.replace(/[&<>%]/g, (sign) => `&#${sign.charCodeAt(0)};`);
const shortened = (text) => asText([...text].length > 18 ? `${[...text].slice(0, 17).join("")}…` : text);
let binSize = data.bin;

function running(first, counts) {
  let total = first;
  return counts.map((count) => (total += count));
}

function line(x, y, style, hovertemplate, more = {}) {
  const hover = hovertemplate ? { hovertemplate: `${hovertemplate}<extra></extra>` } : { hoverinfo: "skip" };
  return {
    x,
    y,
    type: "scatter",
    mode: "lines",
    line: { color: colour("accent"), width: 2, ...style },
    ...hover,
    ...more,
  };
}

function band(x, low, high, fill) {
  return [line(x, low, { width: 0 }), line(x, high, { width: 0 }, null, { fill: "tonexty", fillcolor: colour(fill) })];
}

function likely({ days, p05, p50, p95 }, style) {
  const hover = "About <b>%{y:,}</b>, probably %{customdata[0]:,} to %{customdata[1]:,}";
  return line(days, p50, style, hover, { customdata: days.map((_, at) => [p05[at], p95[at]]) });
}

function upright(x, shade, dash) {
  return {
    type: "line",
    x0: x,
    x1: x,
    yref: "paper",
    y0: 0,
    y1: 1,
    layer: "below",
    line: { color: colour(shade), width: 1, dash },
  };
}

function note(text, placing) {
  return { text, showarrow: false, font: { size: 11, color: colour("muted") }, ...placing };
}

function wholeNumbers(highest) {
  const top = Math.max(highest, 1) * 1.12;
  return { range: [-top / 100, top], ...(highest < 6 && { dtick: 1 }) };
}

// The most important markers are named first, and none is named on top of another.
function markers(first, last, width, isLineHigh) {
  const at = (day) => ((Date.parse(day) - Date.parse(first)) / (Date.parse(last) - Date.parse(first))) * width;
  const shown = data.markers.filter(({ day }) => day >= first && day <= last);
  const named = [];
  for (const marker of shown) {
    const gap = marker.own ? MARKER_LABEL_GAP : 2.5 * MARKER_LABEL_GAP;
    if (named.every(({ day }) => Math.abs(at(day) - at(marker.day)) >= gap)) named.push(marker);
  }
  return {
    shapes: named.map(({ day, own }) => upright(day, own ? "muted" : "line", own ? "dot" : "solid")),
    annotations: named.map(({ day, name }) =>
      note(shortened(name), { x: day, ...UPRIGHT, ...(isLineHigh(day) && { y: 0.03, yanchor: "bottom" }) }),
    ),
    ticks: line(
      shown.map(({ day }) => day),
      shown.map(() => 0),
      {},
      "%{text}",
      {
        mode: "markers",
        text: shown.map(({ name }) => asText(name)),
        marker: { symbol: "triangle-up", size: 7, color: colour("earlier") },
        cliponaxis: false,
      },
    ),
  };
}

// Shipping changes the question that a forecast answers, so no line runs through that day.
function stages() {
  const { history } = data;
  const during = (stage) =>
    Object.entries(history).map(([key, values]) => [key, values.filter((_, at) => history.stages[at] === stage)]);
  return [...new Set(history.stages)].map((stage) => Object.fromEntries(during(stage)));
}

function releaseDay() {
  const days = data.released_on > data.history.days[0] ? [data.released_on] : [];
  return {
    shapes: days.map((x) => upright(x, "muted", "dot")),
    annotations: days.map((x) => note("Released", { x, ...UPRIGHT })),
  };
}

const historyAxis = () => ({ range: [data.history.days[0], data.history.days.at(-1)] });

const charts = {
  found(width) {
    const days = data.bins.day.counts.map((_, offset) => addDays(data.start, offset));
    const found = running(data.carried_in, data.bins.day.counts);
    const { fan } = data;
    const traces = [
      ...band(fan.days, fan.p05, fan.p95, "fan-outer"),
      ...band(fan.days, fan.p25, fan.p75, "fan-inner"),
      likely(fan, { dash: "dash" }),
      line(days, found, { shape: "hv" }, "<b>%{y:,}</b> found"),
    ];
    traces.push(
      line(days.slice(-1), found.slice(-1), {}, null, {
        mode: "markers",
        marker: { size: 8, color: colour("accent") },
      }),
    );
    const span = (Date.parse(fan.days.at(-1)) - Date.parse(data.start)) / DAY;
    // A planned or likely day just beyond the forecast is worth the extra width.
    const near = data.markers.filter(({ day }) => day <= addDays(fan.days.at(-1), span / 3));
    const first = addDays(data.start, -1);
    const last = [
      fan.days.at(-1),
      ...near.map(({ day }) => addDays(day, Math.ceil((span * 2 * MARKER_LABEL_GAP) / width))),
    ]
      .sort()
      .at(-1);
    const isLineHigh = (day) => (found[days.indexOf(day)] ?? found.at(-1)) > fan.p95.at(-1) / 2;
    const { shapes, annotations, ticks } = markers(first, last, width, isLineHigh);
    const yaxis = wholeNumbers(fan.p95.at(-1));
    return { traces: [...traces, ticks], shapes, annotations, xaxis: { range: [first, last] }, yaxis, dated: true };
  },

  counts() {
    const { days, counts } = data.bins[binSize];
    const firsts = running(0, [0, ...days.slice(0, -1)]).map((offset) => addDays(data.start, offset));
    const periods = firsts.map(
      (day, at) => spelt(day) + (days[at] > 1 ? ` to ${spelt(addDays(day, days[at] - 1))}` : ""),
    );
    const bars = {
      type: "bar",
      x: firsts,
      y: counts,
      offset: 0,
      width: days.map((count) => count * DAY * (days.length > 150 ? 1 : 0.85)),
      marker: { color: colour("accent"), line: { color: colour("accent"), width: days.length > 150 ? 0.5 : 0 } },
      customdata: periods,
      hovertemplate: "%{customdata}<br><b>%{y:,}</b> new<extra></extra>",
    };
    const xaxis = { range: [data.start, addDays(data.start, Math.max(data.bins.day.counts.length, 14))] };
    const annotations = counts.some(Boolean) ? [] : [note("None yet", { xref: "paper", x: 0.5, y: 0.5 })];
    return { traces: [bars], annotations, xaxis, yaxis: wholeNumbers(Math.max(...counts)) };
  },

  earlier() {
    const highest = Math.max(...data.earlier.map(({ found }) => found.at(-1)));
    const longest = Math.max(...data.earlier.map(({ ages }) => ages.at(-1)));
    const named = [];
    const traces = data.earlier.map(({ name, ages, found }, at) => {
      const own = at === 0;
      const [x, y] = [ages.at(-1), found.at(-1)];
      if (named.every((other) => Math.abs(other.y - y) > highest / 16 || Math.abs(other.x - x) > longest / 4)) {
        const font = { size: 11, color: colour(own ? "accent" : "muted") };
        named.push(
          note(shortened(name), {
            x,
            y,
            xanchor: x < longest / 5 ? "left" : "right",
            yanchor: "bottom",
            yshift: 1,
            font,
            bgcolor: colour("card"),
            borderpad: 0,
          }),
        );
      }
      const style = { shape: "hv", ...(own ? { width: 2.5 } : { color: colour("earlier"), width: 1.25 }) };
      return line(ages, found, style, "%{meta}<br><b>%{y:,}</b> by day %{x:,}", { meta: asText(name) });
    });
    const xaxis = { type: "linear", ticksuffix: " days", range: [0, Math.max(longest, 4)], tickformat: ",d" };
    return { traces: traces.reverse(), annotations: named, xaxis, yaxis: wholeNumbers(highest) };
  },

  plan(width) {
    const { days, planned, done } = data.plan;
    const traces = [
      line(days, planned, { shape: "hv", color: colour("earlier") }, "<b>%{y:,}</b> planned"),
      line(days, done, { shape: "hv" }, "<b>%{y:,}</b> done", { fill: "tozeroy", fillcolor: colour("fan-outer") }),
    ];
    const span = (Date.parse(days.at(-1)) - Date.parse(days[0])) / DAY;
    const ahead = data.markers.filter(({ own, day }) => own && day >= days[0] && day <= addDays(days.at(-1), span));
    const room = Math.ceil((span * 3 * MARKER_LABEL_GAP) / width);
    const last = [days.at(-1), ...ahead.map(({ day }) => addDays(day, room))].sort().at(-1);
    return {
      traces,
      shapes: ahead.map(({ day }) => upright(day, "muted", "dot")),
      annotations: ahead.map(({ day, name }) => note(shortened(name), { x: day, ...UPRIGHT, y: 0.03, yanchor: "bottom" })),
      xaxis: { range: [days[0], last] },
      yaxis: wholeNumbers(Math.max(...planned)),
      dated: true,
    };
  },

  chance() {
    const marker = { size: data.history.days.length > 40 ? 3 : 6, color: colour("accent") };
    const traces = stages().map(({ days, probability, notes }) =>
      line(days, probability, {}, "<b>%{y:.1%}</b> %{text}", {
        text: notes,
        mode: "lines+markers",
        marker,
        cliponaxis: false,
      }),
    );
    const { needed } = data;
    const { shapes, annotations } = releaseDay();
    shapes.push({
      type: "line",
      xref: "paper",
      x0: 0,
      x1: 1,
      y0: needed,
      y1: needed,
      line: { color: colour("good"), width: 1, dash: "dot" },
    });
    return {
      traces,
      shapes,
      annotations,
      xaxis: historyAxis(),
      yaxis: { range: [0, 1.02], tickformat: ".0%" },
      dated: true,
    };
  },

  expected() {
    const traces = stages().flatMap((stage) => [
      ...band(stage.days, stage.p05, stage.p95, "fan-inner"),
      likely(stage, {}),
    ]);
    return {
      traces,
      ...releaseDay(),
      xaxis: historyAxis(),
      yaxis: wholeNumbers(Math.max(...data.history.p95)),
      dated: true,
    };
  },
};

function draw(node) {
  const width = node.clientWidth;
  const { traces, xaxis, yaxis, dated, ...layout } = charts[node.dataset.chart](width - 40);
  for (const trace of dated ? traces : []) trace.hovertemplate &&= `%{x|${DATE_FORMAT}}<br>${trace.hovertemplate}`;
  const axis = { fixedrange: true, automargin: true, zeroline: false, gridcolor: colour("line") };
  const tickformatstops = [
    { dtickrange: [null, 27 * DAY], value: "%-d %b\n%Y" },
    { dtickrange: [27 * DAY, "M11"], value: "%b\n%Y" },
    { dtickrange: ["M11", null], value: "%Y" },
  ];
  // Or a few days of data would be ticked by the hour.
  const fewDays = Date.parse(xaxis.range[1]) - Date.parse(xaxis.range[0]) < 7 * DAY && { dtick: DAY };
  const dates = xaxis.type ? {} : { type: "date", tickformatstops, ...fewDays };
  const family = getComputedStyle(node).fontFamily;
  Plotly.react(
    node,
    traces,
    {
      width,
      height: node.clientHeight,
      margin: { l: 8, r: 12, t: 8, b: 8, pad: 4 },
      paper_bgcolor: "rgba(0,0,0,0)",
      plot_bgcolor: "rgba(0,0,0,0)",
      font: { family, size: 12, color: colour("muted") },
      hoverlabel: {
        bgcolor: colour("card"),
        bordercolor: colour("earlier"),
        font: { family, color: colour("text") },
        align: "left",
      },
      hovermode: "closest",
      hoverdistance: -1,
      showlegend: false,
      dragmode: false,
      xaxis: {
        ...axis,
        showgrid: false,
        tickangle: 0,
        nticks: Math.max(4, Math.floor(width / 90)),
        ...dates,
        ...xaxis,
      },
      yaxis: { ...axis, nticks: 6, tickformat: ",d", zeroline: true, zerolinecolor: colour("line"), ...yaxis },
      ...layout,
    },
    { displayModeBar: false },
  );
}

const nodes = [...document.querySelectorAll("[data-chart]")];
const resized = new ResizeObserver((changes) => changes.forEach(({ target }) => draw(target)));
for (const node of nodes) {
  draw(node);
  resized.observe(node);
}
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => nodes.forEach(draw));

const buttons = document.querySelectorAll("[data-bin]");
for (const button of buttons) {
  button.addEventListener("click", () => {
    binSize = button.dataset.bin;
    buttons.forEach((other) => other.setAttribute("aria-pressed", other === button));
    draw(document.querySelector("[data-chart=counts]"));
  });
}
