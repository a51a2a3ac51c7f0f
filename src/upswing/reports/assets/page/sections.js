// Puts the words of the view into the page's sections.
"use strict";

const factElement = ({ title, lead, text }) =>
  element(
    "div",
    { class: "fact" },
    element("h3", {}, title),
    element("p", { class: "lead" }, ...partElements(lead)),
    element("p", {}, text),
  );

const courseElements = (report, row, period) => [
  element("div", { class: "charts" }, ...chartsOf(report, row, period).map(chartFigure)),
  element("p", { class: "forecast" }, forecastWords(report, row, period)),
];

const flagList = (row) =>
  element(
    "ul",
    { class: "flags small muted" },
    ...untoldFlags(row).map((flag) => element("li", {}, partElement(flagBadge(flag)), flagMeaning(flag))),
  );

// What no choice changes.
function drawFrame() {
  byId("simulated")?.append(...partElements(simulatedWarning()));
  byId("credits").textContent = sentences(...credits());
}

function drawMasthead() {
  byId("dated").textContent = view.overview ? overviewDateLine() : dateLine(view.period, view.report.credit);
  byId("note").hidden = !DATA.note || (!view.overview && view.period.back > 0); // It speaks of the latest period.
}

function drawSummary() {
  const { report, period, parent } = view;
  const total = report.total(period, parent);
  byId("scope").textContent = scopeLine(report, period, parent);
  byId("headline").textContent = headline(report, period, parent);
  byId("facts").replaceChildren(...(total ? factsOf(report, total, period).map(factElement) : []));
  byId("notices").replaceChildren(
    ...notices(report, period, parent).map((text) => element("p", { class: "notice" }, text)),
  );
  byId("course").hidden = !total;
  byId("course-title").textContent = scopeTitle(report, parent);
  byId("course-body").replaceChildren(...(total ? [...courseElements(report, total, period), flagList(total)] : []));
}

function drawPriorities() {
  const { report, period, parent } = view;
  const [blocks, tally] = [priorityBlocks(report, period, parent), acrossWords(report, period, parent)];
  const share = (size, place) => element("i", { style: `flex:${size};background:${TREND_COLOURS[place]}` });
  byId("priorities").hidden = !blocks.length;
  drawBlocks("priorities-body", blocks);
  byId("across").hidden = !tally;
  byId("shares").replaceChildren(...trendSizes(placesInView()).map(share).reverse());
  byId("tally").textContent = tally;
}

const drawUnusual = () => drawBlocks("unusual-body", unusualBlocks(view.report, view.period, view.parent));

function drawDetail() {
  const { report, period, area } = view;
  byId("detail").hidden = !area;
  if (!area) return byId("detail-body").replaceChildren();
  const row = report.rows(period)[area.index];
  const people = gettext("Population {number}", { number: whole(row.population) });
  byId("detail-name").textContent = row.label;
  byId("detail-about").textContent = row.population ? people : "";
  byId("detail-body").replaceChildren(
    element("div", { class: "facts" }, ...factsOf(report, row, period).map(factElement)),
    row.alarm ? blockElement(paragraph(alarmBadge(), sentence(alarmText(report, period, row.alarm)))) : "",
    flagList(row),
    ...courseElements(report, row, period),
  );
}

function drawRecordAndMethod() {
  byId("record-title").textContent = recordTitle(view.report);
  drawBlocks("trend-record", trendRecord(view.report));
  drawBlocks("forecast-record", forecastRecord(view.report));
  drawBlocks("about-body", aboutBlocks(view.report));
}
