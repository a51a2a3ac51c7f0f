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
  return say(measureOf(report, target) === "count" ? "countsTitle" : "valuesTitle", { label });
}

// Of a growth rate per day, over a period.
function growthPercent(rate) {
  const change = Math.round(100 * Math.expm1(PERIOD.days * rate));
  return signed(change, `${whole(Math.abs(change))}%`);
}

const growthText = (rate) => say("growth", { change: growthPercent(rate) });

// In the days or the months that the page gives them in.
const doublingTime = (rate) => Math.LN2 / Math.abs(rate) / (IS_MONTHLY ? PERIOD.days : 1);

// Empty unless the direction is clear: a doubling time beside "not changing" would claim one.
function paceText(row) {
  const isSlow = Math.LN2 / Math.abs(row.rate) > PERIOD.days * PERIOD.yearsBack[0];
  if (!row.direction || isSlow || Math.sign(row.rate) !== row.direction) return "";
  const time = doublingTime(row.rate);
  const within =
    IS_MONTHLY && time < 0.75 ? "under a month" : `about ${counted(Math.max(time, 1), IS_MONTHLY ? "month" : "day")}`;
  return `${row.rate > 0 ? "doubling" : "halving"} in ${within}`;
}
