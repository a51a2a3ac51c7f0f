// The classes and colours of the map and the tables. The ramps are ColorBrewer's, safe for colour-blind readers. An
// area without an estimate gets a pattern or plain grey, so that it looks like neither growth nor decline.
"use strict";

const DIVERGING = ["#2166ac", "#4393c3", "#92c5de", "#d1e5f0", "#f1ede0", "#fddbc7", "#f4a582", "#d6604d", "#b2182b"];
const SEQUENTIAL = ["#f2f0f7", "#dadaeb", "#bcbddc", "#9e9ac8", "#807dba", "#6a51a3", "#3f007d"];
// "Not changing" reads as flat, which it does not mean.
const TREND_WORDS = TRENDS.map((trend) => (trend === "not changing" ? N_("no clear direction") : trend));
const TREND_COLOURS = [0, 2, 4, 6, 8].map((place) => DIVERGING[place]);
const HEIGHTS = [N_("baseline"), N_("low"), N_("moderate"), N_("high"), N_("very high")];
const HEIGHT_COLOURS = ["#e9f0d8", "#fee391", "#fe9929", "#cc4c02", "#662506"];
const NO_DATA = N_("no data");
const NO_VALUE = IS_MONTHLY ? N_("no value this month") : N_("no value this week");
// Why an area has no class. `colour` stands in where there can be no pattern.
const BLANKS = new Map([
  [NO_DATA, { key: "", paint: "#fff", colour: "#ffffff" }],
  [N_("too few cases"), { key: "few", paint: "url(#few)", colour: "#d5d9de" }],
  [N_("too little history"), { key: "short", paint: "#a9aeb6", colour: "#a9aeb6" }],
  [N_("not reporting"), { key: "stale", paint: "url(#stale)", colour: "#7d8590" }],
  [NO_VALUE, { key: "stale", paint: "url(#stale)", colour: "#7d8590" }],
  [N_("no population"), { key: "short", paint: "#a9aeb6", colour: "#a9aeb6" }],
  ...QUIET_FLAGS.map((flag) => [flag, { key: "quiet", paint: "#e3e6ea", colour: "#e3e6ea" }]),
]);

const isHidden = (row) => IS_ROUNDED && row.value === 0;
const heightWord = (row) => (isHidden(row) ? null : row.intensity);
const heightClass = (row) => (heightWord(row) ? HEIGHTS.indexOf(row.intensity) : null);
const isHigh = (row) => heightClass(row) >= HEIGHTS.indexOf("high");
const trendClass = (row) => (row.status === "ok" && row.trend && !row.quiet ? TRENDS.indexOf(row.trend) : null);
const whyNoValue = (row) =>
  row.value !== null ? null : ["not reporting", NO_DATA].includes(statusWord(row)) ? statusWord(row) : NO_VALUE;

// In English, by which the page tells them apart. `statusText` is for the reader.
function statusWord(row) {
  if (row.isEmpty) return NO_DATA;
  if (row.status !== "ok") return row.status === "stale" ? "not reporting" : row.status;
  return row.quiet ?? TREND_WORDS[trendClass(row)] ?? "too little history";
}

const statusText = (row) => gettext(statusWord(row));
const blankKey = (reason) => patternKey(BLANKS.get(reason).key);
const trendKey = (row) =>
  trendClass(row) === null ? blankKey(statusWord(row)) : colourKey(TREND_COLOURS[trendClass(row)]);
const heightKey = (row) => colourKey(HEIGHT_COLOURS[heightClass(row)]);
// A key takes the colour of the word after it, and a verdict starts with the level.
const verdictKey = (row) => (heightWord(row) && !row.quiet ? heightKey(row) : trendKey(row));
