// The areas, their figures in the chosen week, and the view that the address bar keeps.
"use strict";

const LAST_WEEK = DATA.weeks.length - 1;
const DATES_PER_WEEK = 7 / DATA.step;

const AREAS = DATA.areas.area.map((code, index) => {
  const name = DATA.areas.name[index];
  const parent = DATA.areas.parent[index];
  const parentName = parent === null ? "" : DATA.parents[parent];
  const label = parent === null ? name : `${name}, ${parent}`;
  const searchText = folded(`${label} ${name} ${parentName} ${code}`);
  return { index, code, name, parent, parentName, label, searchText, population: DATA.areas.population[index] };
});
const AREA_BY_CODE = new Map(AREAS.map((area) => [area.code, area]));
const PARENTS = Object.entries(DATA.parents).sort((one, other) => one[1].localeCompare(other[1]));
const HAS_POPULATION = AREAS.some((area) => area.population);
const HAS_TRENDS = DATA.weeks.some((week) => week.trend.some((phrases) => phrases.length));

const view = { week: LAST_WEEK, area: null, parent: "", colouring: "doubling" };
const listeners = [];
const weekCache = new Map();

// Each area with its figures in the chosen week. An area that had not yet appeared has no history.
function rowsOfWeek() {
  if (!weekCache.has(view.week)) {
    const week = DATA.weeks[view.week];
    const rowOf = (area) => {
      const at = (column) => week[column]?.[area.index] ?? null;
      const text = (column) => at(column).map((number) => DATA.phrases[number]).join(" ") || null;
      const silent = text("status") === "stale";
      const daily = at("cases") === null || silent ? null : at("cases") / 7;
      return {
        ...area,
        daily,
        dailyPer100k: daily !== null && area.population ? (1e5 * daily) / area.population : null,
        deaths: silent ? null : at("deaths"),
        vaccinated: at("vaccinated"),
        rate: at("rate"),
        trend: text("trend"),
        increase: at("increase"),
        status: text("status") ?? "too little history",
        words: text("words") ?? "No estimate: the area had not yet reported.",
        flags: text("flags")?.split("; ") ?? [],
      };
    };
    weekCache.set(view.week, AREAS.map(rowOf));
  }
  return weekCache.get(view.week);
}

// New counts up to the chosen week.
function historyOf(area, target) {
  const counts = DATA.series[target].history[area.index];
  return counts.slice(0, counts.length - (LAST_WEEK - view.week) * DATES_PER_WEEK);
}

function parentOptions(everything) {
  const options = PARENTS.map(([code, name]) => element("option", { value: code }, name));
  return [element("option", { value: "" }, everything), ...options];
}

// Calls `draw` whenever one of these parts of the view changes.
function onChange(parts, draw) {
  listeners.push({ parts, draw });
}

function redraw(changed) {
  for (const { parts, draw } of listeners) if (parts.some((part) => changed.includes(part))) draw();
}

function change(changes) {
  Object.assign(view, changes);
  const address = new URLSearchParams({ date: DATA.weeks[view.week].date });
  if (view.area) address.set("area", view.area.code);
  if (view.parent) address.set("within", view.parent);
  if (view.colouring !== "doubling") address.set("map", view.colouring);
  history.replaceState(null, "", `#${address}`);
  redraw(Object.keys(changes));
}

function readAddress(colourings) {
  const address = new URLSearchParams(location.hash.slice(1));
  const week = DATA.weeks.findIndex(({ date }) => date === address.get("date"));
  view.week = week < 0 ? LAST_WEEK : week;
  view.area = AREA_BY_CODE.get(address.get("area")) ?? null;
  view.parent = PARENTS.some(([code]) => code === address.get("within")) ? address.get("within") : "";
  view.colouring = colourings.includes(address.get("map")) ? address.get("map") : "doubling";
  redraw(Object.keys(view));
}

function choose(area) {
  change({ area: AREAS[area.index] });
  byId("detail-name").focus({ preventScroll: true });
  byId("detail").scrollIntoView({ block: "nearest" });
}

const areaButton = (area, text) => element("button", { class: "link", onclick: () => choose(area) }, text);
const flagBadge = (flag) => element("span", { class: "flag", title: DATA.flagMeanings[flag] }, flag);
