// The chosen area: its estimate in words, its flags, and its counts with the forecast fan.
"use strict";

let plotlyLoaded = null;

// The charting library is large, so the page does not wait for it.
function loadPlotly() {
  plotlyLoaded ??= new Promise((resolve) => {
    document.head.append(element("script", { src: document.body.dataset.plotly, onload: resolve }));
  });
  return plotlyLoaded;
}

// Whole weeks that end on the chosen date, so that the past and the forecast are on one scale.
function weeklyCounts(area, target) {
  const counts = historyOf(area, target);
  const weeks = [];
  for (let end = counts.length; end >= DATES_PER_WEEK; end -= DATES_PER_WEEK) {
    const own = counts.slice(end - DATES_PER_WEEK, end);
    weeks.unshift(own.every((count) => count === null) ? null : own.reduce((sum, count) => sum + count, 0));
  }
  return weeks;
}

function fanTraces(area, target, date, lastCount) {
  const fan = DATA.series[target].fan[area.index];
  const x = [date, ...fan.map((_, ahead) => addDays(date, 7 * (ahead + 1)))];
  const at = (level) => [lastCount >= 0 ? lastCount : null, ...fan.map((week) => week[level])];
  const edge = { x, mode: "lines", line: { width: 0 }, hoverinfo: "skip" };
  const band = (low, high, name, fillcolor) => [
    { ...edge, y: at(low), showlegend: false },
    { ...edge, y: at(high), name, fill: "tonexty", fillcolor },
  ];
  const ranges = ["", ...fan.map((week) => ` (95%: ${whole(week[0])} to ${whole(week[4])})`)];
  return [
    ...band(0, 4, "95% range", "rgba(20,83,138,0.13)"),
    ...band(1, 3, "50% range", "rgba(20,83,138,0.28)"),
    { x, y: at(2), name: "Forecast", mode: "lines", line: { color: "#14538a", dash: "dash" }, text: ranges, hovertemplate: "%{y:,}%{text}<extra></extra>" },
  ];
}

function drawChart(area, target) {
  const date = DATA.weeks[view.week].date;
  const counts = weeklyCounts(area, target);
  const x = counts.map((_, place) => addDays(date, 7 * (place + 1 - counts.length)));
  const stale = DATA.series[target].status[area.index] === "stale";
  const withFan = view.week === LAST_WEEK && !stale;
  const reported = { x, y: counts, name: "Reported", mode: "lines+markers", line: { color: "#1b2430", width: 1.8 }, marker: { size: 5 }, hovertemplate: "%{y:,}<extra></extra>" };
  const traces = [...(withFan ? fanTraces(area, target, date, counts.at(-1)) : []), reported];
  const layout = {
    margin: { l: 48, r: 8, t: 8, b: 28 },
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#566170" },
    xaxis: { type: "date", fixedrange: true, showgrid: false, hoverformat: "Week to %e %b %Y" },
    yaxis: { rangemode: "tozero", fixedrange: true, gridcolor: "#eceef1", zerolinecolor: "#c5cad1" },
    legend: { orientation: "h", x: 0, y: 1.14, traceorder: "reversed" },
    hovermode: "x",
  };
  const why = view.week < LAST_WEEK ? "the forecast is shown at the latest date" : "no forecast, since reports have stopped";
  const plot = element("div", { class: "chart", role: "img", "aria-label": `Weekly ${target}: ${counts.slice(-4).map(whole).join(", ")}` });
  byId("charts").append(
    element("div", {}, element("h3", {}, `New ${target} per week`, element("span", { class: "muted small" }, withFan ? "" : ` (${why})`)), plot),
  );
  loadPlotly().then(() => plot.isConnected && Plotly.newPlot(plot, traces, layout, { displayModeBar: false, responsive: true }));
}

function drawDetail() {
  for (const plot of document.querySelectorAll(".js-plotly-plot")) Plotly.purge(plot);
  byId("charts").replaceChildren();
  byId("detail").hidden = !view.area;
  if (!view.area) return;
  const row = rowsOfWeek()[view.area.index];
  const facts = [countsText(row), row.population ? `population ${whole(row.population)}` : "", `as known on ${longDate(DATA.weeks[view.week].date)}`];
  byId("detail-name").textContent = row.label;
  byId("detail-words").replaceChildren(statusKey(row), row.words);
  byId("detail-facts").textContent = capitalised(facts.filter(Boolean).join(" · "));
  byId("detail-flags").replaceChildren(...row.flags.map((flag) => element("li", { class: "small" }, flagBadge(flag), DATA.flagMeanings[flag])));
  for (const target of Object.keys(DATA.series)) drawChart(view.area, target);
}
