// Values in the data's own units and label. `report` is the disease whose values they are.
"use strict";

const IS_ROUNDED = DATA.rounding > 1;

const measureOf = (report, target) => (target === "deaths" ? "count" : report.measure);
const labelOf = (report, target) => (target === "deaths" ? "deaths" : report.label);
const countText = (count) => (IS_ROUNDED && count >= 0 && count < DATA.rounding ? `<${DATA.rounding}` : whole(count));

function figure(report, value, target = "cases") {
  const measure = measureOf(report, target);
  if (value === null) return "–";
  if (measure === "count") return countText(value);
  if (IS_ROUNDED && value === 0) return "too few";
  if (measure === "share") return `${value >= 1 ? value.toFixed(1) : decimal(value)}%`;
  return decimal(Number(value.toPrecision(3)));
}

// An estimate does not deserve all its digits.
const rough = (report, value, target) =>
  figure(report, IS_ROUNDED && value < 100 * DATA.rounding ? value : Number(value.toPrecision(3)), target);

function rangeText(report, low, high, target) {
  const ends = [rough(report, low, target), rough(report, high, target)];
  return ends[0] === ends[1] ? ends[0] : ends.join(" to ");
}

// "12 admissions", "3.1% of ED visits" or "540 (copies per litre)".
function labelled(report, text, target = "cases") {
  const [label, measure] = [labelOf(report, target), measureOf(report, target)];
  if (measure === "count")
    return `${text.replace(/^</, "fewer than ")} ${text === "1" ? label.replace(/(case|death|admission|visit|ation)s$/, "$1") : label}`;
  if (measure === "share" && label.startsWith("%")) return `${text}${label.slice(1)}`;
  return label === measure ? text : `${text} (${label})`;
}

function seriesTitle(report, target = "cases") {
  const label = capitalised(labelOf(report, target));
  return measureOf(report, target) === "count" ? `${label} per week` : `${label}, by week`;
}

const weeklyChange = (rate) => Math.round(100 * Math.expm1(7 * rate));
const weeklyText = (rate) => signed(weeklyChange(rate), `${whole(Math.abs(weeklyChange(rate)))}%`);

// Empty unless the direction is clear: a doubling time beside "not changing" would claim one.
function paceText(row) {
  const days = Math.LN2 / Math.abs(row.rate);
  if (!row.direction || days > 365 || Math.sign(row.rate) !== row.direction) return "";
  return `${row.rate > 0 ? "doubling" : "halving"} in about ${counted(Math.max(days, 1), "day")}`;
}
