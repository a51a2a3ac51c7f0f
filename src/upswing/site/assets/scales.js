// The map's colourings. The ramps are ColorBrewer's, safe for colour-blind readers, and an area without an
// estimate gets a pattern or plain grey, so that it looks like neither growth nor decline.
"use strict";

const DIVERGING = ["#2166ac", "#4393c3", "#92c5de", "#d1e5f0", "#f7f3e8", "#fddbc7", "#f4a582", "#d6604d", "#a5132a"];
const SEQUENTIAL = ["#f7f3e8", "#dfdcec", "#bcbddc", "#9e9ac8", "#807dba", "#6a51a3", "#3f007d"];
const TRENDS = ["declining", "likely declining", "not changing", "likely growing", "growing"];
const TREND_COLOURS = [0, 2, 4, 6, 8].map((place) => DIVERGING[place]);
const NO_ESTIMATE = new Map([
  ["too few cases", { key: "few", paint: "url(#few)" }],
  ["too little history", { key: "short", paint: "#a9aeb6" }],
  ["stale", { key: "stale", paint: "url(#stale)" }],
]);

function doublingClass(rate) {
  const steps = [56, 28, 14, 7].filter((days) => Math.LN2 / Math.abs(rate) < days).length;
  return 4 + Math.sign(rate) * steps;
}

// Round class limits that span all weeks, so that a colour means the same wherever the slider is.
function rateLimits() {
  const rates = DATA.weeks
    .flatMap((week) => week.cases.map((cases, index) => (1e5 * cases) / 7 / AREAS[index].population))
    .filter((rate) => Number.isFinite(rate) && rate > 0)
    .sort((one, other) => one - other);
  const high = rates[Math.floor(0.97 * rates.length)] ?? 100;
  const ladder = [-3, -2, -1, 0, 1, 2, 3, 4].flatMap((power) => [1, 2, 5].map((digit) => Number(`${digit}e${power}`)));
  const top = Math.max(5, ladder.findLastIndex((limit) => limit <= high));
  return ladder.slice(top - 5, top + 1);
}

const COLOURINGS = {
  doubling: {
    name: "Doubling time",
    title: "← days to halve  ·  days to double →",
    colours: DIVERGING,
    labels: ["under 7", "7–14", "14–28", "28–56", "slower", "28–56", "14–28", "7–14", "under 7"],
    classOf: (row) => (row.rate === null ? null : doublingClass(row.rate)),
  },
};
if (HAS_TRENDS) {
  COLOURINGS.trend = {
    name: "Trend",
    title: "Trend over the coming week",
    colours: TREND_COLOURS,
    labels: TRENDS,
    classOf: (row) => (row.trend === null ? null : TRENDS.indexOf(row.trend)),
  };
}
if (HAS_POPULATION) {
  const limits = rateLimits();
  COLOURINGS.rate = {
    name: "Cases per 100,000",
    title: "Daily cases per 100,000 people, over the last week",
    colours: SEQUENTIAL,
    labels: [`under ${limits[0]}`, ...limits.map((limit, place) => `${limit}${place < 5 ? `–${limits[place + 1]}` : "+"}`)],
    classOf: (row) => (row.dailyPer100k === null ? null : limits.filter((limit) => row.dailyPer100k >= limit).length),
  };
}

// Without a chance of growth, a method's areas are sorted by their doubling time alone.
function trendPlace(row) {
  return row.trend ? TRENDS.indexOf(row.trend) : 2 + 2 * Math.sign(doublingClass(row.rate) - 4);
}

function statusKey(row) {
  if (row.status !== "ok") return element("i", { class: `key ${NO_ESTIMATE.get(row.status).key}` });
  return element("i", { class: "key", style: `background:${TREND_COLOURS[trendPlace(row)]}` });
}
