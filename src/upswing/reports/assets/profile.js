// One area's facts and charts: for the whole at the top of the page, and for the area that the reader chooses.
"use strict";

const fact = (title, lead, text) =>
  element(
    "div",
    { class: "fact" },
    element("h3", {}, title),
    element("p", { class: "lead" }, ...lead),
    element("p", {}, text),
  );

function factsOf(report, row, period) {
  const height = report.rare ? null : heightWord(row);
  const amount =
    row.value === null || row.value < 0
      ? "Not known"
      : say("amountNow", {
          amount: capitalised(labelled(report, valueText(report, row))),
          date: spanName(report.span(period)),
        });
  const lead = height ? [heightKey(row), height === "baseline" && row.phase ? say("lowAtBaseline") : capitalised(height)] : [amount];
  return [
    fact("How high", lead, levelWords(report, row, period, !height)),
    fact("Which way", [trendKey(row), capitalised(statusWord(row))], trendWords(report, row)),
    fact(
      say("sinceLast"),
      [capitalised(changeText(report, row, period) ?? "Not known")],
      changeWords(report, row, period),
    ),
  ];
}

function chartsOf(report, row, period) {
  return [
    element(
      "div",
      { class: "charts" },
      ...Object.keys(report.series).map((target) => chart(report, row, period, target)),
    ),
    element("p", { class: "forecast" }, forecastWords(report, row, period)),
  ];
}

// Those that the facts have not told already.
function flagNotes(row) {
  const flags = row.flags.filter((flag) => ![BORROWED, UNREPORTED, "nowcast", ...QUIET_FLAGS].includes(flag));
  return element(
    "ul",
    { class: "flags small muted" },
    ...flags.map((flag) => element("li", {}, flagBadge(flag), flagMeaning(flag))),
  );
}

function drawDetail() {
  const { report, period, area } = view;
  byId("detail").hidden = !area;
  if (!area) return byId("detail-body").replaceChildren();
  const row = report.rows(period)[area.index];
  byId("detail-name").textContent = row.label;
  byId("detail-about").textContent = row.population ? `Population ${whole(row.population)}` : "";
  byId("detail-body").replaceChildren(
    element("div", { class: "facts" }, ...factsOf(report, row, period)),
    row.alarm ? element("p", {}, alarmBadge(), `${capitalised(alarmText(report, period, row.alarm))}.`) : "",
    flagNotes(row),
    ...chartsOf(report, row, period),
  );
}
