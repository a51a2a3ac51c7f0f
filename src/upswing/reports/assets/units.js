// Values in the data's own units and label. `report` is the disease whose values they are.
"use strict";

const IS_ROUNDED = DATA.rounding > 1;

const measureOf = (report, target) => (target === "deaths" ? "count" : report.measure);
const givenLabel = (report, target) => (target === "deaths" ? "deaths" : report.label);
const labelOf = (report, target) => builtIn(givenLabel(report, target));
const countText = (count) => (IS_ROUNDED && count >= 0 && count < DATA.rounding ? `<${DATA.rounding}` : whole(count));
const thisPeriod = () => periodText(N_("This week"), N_("This month"));
const withRange = (value, range) => gettext("{value} (95% range {range})", { value, range });

function figure(report, value, target = "cases") {
  const measure = measureOf(report, target);
  if (value === null) return "–";
  if (measure === "count") return countText(value);
  if (IS_ROUNDED && value === 0) return gettext("too few");
  if (measure === "share") return withPercentSign(value >= 1 ? fixed(value, 1) : decimal(value));
  return decimal(Number(value.toPrecision(3)));
}

// An estimate does not deserve all its digits.
const rough = (report, value, target) =>
  figure(report, IS_ROUNDED && value < 100 * DATA.rounding ? value : Number(value.toPrecision(3)), target);
const approximate = (report, value) => gettext("about {value}", { value: rough(report, value) });

function rangeText(report, low, high, target) {
  const ends = [rough(report, low, target), rough(report, high, target)];
  return ends[0] === ends[1] ? ends[0] : fromTo(...ends);
}

// "12 admissions", "3.1% of ED visits" or "540 (copies per litre)".
function labelled(report, text, target = "cases") {
  const [given, label, measure] = [givenLabel(report, target), labelOf(report, target), measureOf(report, target)];
  if (measure === "count") {
    const number = Number(text.replace(/\D/g, ""));
    const count = text.startsWith("<") ? gettext("fewer than {number}", { number }) : text;
    if (COUNTED.has(given)) return COUNTED.get(given)(number, count);
    return `${count} ${number === 1 ? label.replace(/(case|death|admission|visit|ation)s$/, "$1") : label}`;
  }
  if (measure === "share" && label.startsWith("%")) return `${text}${label.slice(1)}`;
  return given === measure ? text : `${text} (${label})`;
}

function seriesTitle(report, target = "cases") {
  const label = capitalised(labelOf(report, target));
  return measureOf(report, target) === "count"
    ? periodText(N_("{label} per week"), N_("{label} per month"), { label })
    : periodText(N_("{label}, by week"), N_("{label}, by month"), { label });
}

const rateTitle = (report) => gettext("{title}, per 100,000 people", { title: seriesTitle(report) });

// Of a growth rate per day, over a period.
function growthPercent(rate) {
  const change = Math.round(100 * Math.expm1(PERIOD.days * rate));
  return signed(change, withPercentSign(whole(Math.abs(change))));
}

const perPeriod = (change) => periodText(N_("{change} a week"), N_("{change} a month"), { change });
const growthText = (rate) => perPeriod(growthPercent(rate));

// In the days or the months that the page gives them in.
const doublingTime = (rate) => Math.LN2 / Math.abs(rate) / (IS_MONTHLY ? PERIOD.days : 1);

// Empty unless the direction is clear: a doubling time beside "not changing" would claim one.
function paceText(row) {
  const isSlow = Math.LN2 / Math.abs(row.rate) > PERIOD.days * PERIOD.yearsBack[0];
  if (!row.direction || isSlow || Math.sign(row.rate) !== row.direction) return "";
  const number = doublingTime(row.rate);
  let time = ngettext("about {number} day", "about {number} days", Math.max(number, 1));
  if (IS_MONTHLY)
    time = number < 0.75 ? gettext("under a month") : ngettext("about {number} month", "about {number} months", number);
  return row.rate > 0 ? gettext("doubling in {time}", { time }) : gettext("halving in {time}", { time });
}
