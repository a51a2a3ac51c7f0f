// What the reader has chosen, which the address bar keeps.
"use strict";

const view = {
  overview: HAS_OVERVIEW,
  report: REPORTS[0],
  period: REPORTS[0].latest,
  parent: "",
  area: null,
  colouring: null,
};
const listeners = [];

// Calls `draw` whenever the disease, or one of these parts of the view, changes.
function onChange(parts, draw) {
  listeners.push({ parts: ["report", ...parts], draw });
}

function redraw(changed) {
  for (const { parts, draw } of listeners) if (parts.some((part) => changed.includes(part))) draw();
}

function change(changes) {
  Object.assign(view, changes);
  const address = new URLSearchParams();
  if (!view.overview) {
    if (HAS_OVERVIEW) address.set("show", view.report.name);
    address.set("date", view.period.date);
    if (view.area) address.set("area", view.area.code);
    if (view.parent) address.set("within", view.parent);
    if (view.colouring) address.set("map", view.colouring);
  }
  history.replaceState(null, "", `#${address}`);
  redraw(Object.keys(changes));
}

// A view of that report which keeps as much of these choices as it has.
function viewOf(report, { date, area, parent, colouring }) {
  return {
    report,
    period: report.periods.find((period) => period.date === date) ?? report.latest,
    area: report.areaByCode.get(area) ?? null,
    parent: report.parentByCode.has(parent) ? parent : "",
    colouring,
  };
}

function readAddress() {
  const address = new URLSearchParams(location.hash.slice(1));
  const named = REPORTS.find((report) => report.name === address.get("show"));
  const choices = {
    date: address.get("date"),
    area: address.get("area"),
    parent: address.get("within"),
    colouring: address.get("map"),
  };
  Object.assign(view, viewOf(named ?? REPORTS[0], choices), { overview: HAS_OVERVIEW && !named });
  redraw(Object.keys(view));
}

function showReport(report) {
  const choices = {
    date: view.period.back ? view.period.date : null,
    area: view.area?.code,
    parent: view.parent,
    colouring: null,
  };
  change({ ...viewOf(report, view.overview ? { colouring: null } : choices), overview: false });
}

function openReport(report) {
  showReport(report);
  byId("headline").focus();
}

function choose(area) {
  change({ area: view.report.areas[area.index] });
  byId("detail-name").focus({ preventScroll: true });
  byId("detail").scrollIntoView({ block: "nearest" });
}

const placesInView = () => view.report.places(view.period, view.parent);
