// What an area's chart shows: the reported periods, what is still expected, the forecast, the usual range and earlier years.
"use strict";

const MOST_TIMES = 5; // An earlier year or the 95% range may stretch the axis to this many times the present.
const MOST_STEPS = 7;
const YEAR_DASHES = ["none", "5 3", "1.5 3"];

const highest = (...lines) => Math.max(0, ...lines.flat().map((point) => point.at(-1)));

// Points are [periods from the chosen one, value], and bands' are [periods, low, high].
function chartSeries(report, area, period, target) {
  const history = report.history(area, period, target);
  const valueAt = (offset) => history[history.length - 1 + offset] ?? null;
  const fan = report.fan(area, period, target) ?? [];
  const known =
    history.length -
    Math.max(
      0,
      history.findIndex((value) => value !== null),
    );
  const first = 1 - Math.max(Math.min(PERIOD.spans.chart, known), 2);
  const offsets = Array.from({ length: fan.length + 1 - first }, (_, place) => first + place);
  const expected = target === "cases" ? report.expected(area, period) : history;
  const expectedAt = (offset) => expected[expected.length - 1 + offset] ?? null;
  const firstLate = offsets.find(
    (offset) => offset <= 0 && isNowcast(report, { value: expectedAt(offset), reported: valueAt(offset) }),
  );
  const late = firstLate === undefined ? [] : offsets.filter((offset) => offset >= firstLate - 1 && offset <= 0);
  const end = (name, offset) => period[name]?.[area.index].at(offset - 1) ?? expectedAt(offset);
  const start = expectedAt(0) >= 0 ? expectedAt(0) : null;
  const ahead = (...levels) =>
    fan.length
      ? [[0, ...levels.map(() => start)], ...fan.map((own, place) => [place + 1, ...levels.map((level) => own[level])])]
      : [];
  const years = YEAR_DASHES.map((dash, place) => ({
    dash,
    name: ngettext("{number} year ago", "{number} years ago", place + 1),
    points: offsets.map((offset) => [offset, valueAt(offset - PERIOD.yearsBack[place])]),
  }));
  const series = {
    offsets,
    spans: offsets.map((offset) => report.span(period, offset)),
    reported: offsets.filter((offset) => offset <= 0).map((offset) => [offset, valueAt(offset)]),
    expected: late.map((offset) => [offset, expectedAt(offset)]),
    expectedBand: late.map((offset) => [offset, end("expectedLower", offset), end("expectedUpper", offset)]),
    usual: (target === "cases" ? offsets : [])
      .map((offset) => [offset, ...report.usual(area, period, offset)])
      .filter(([, low]) => low !== null),
    median: ahead(2),
    inner: ahead(1, 3),
    outer: ahead(0, 4),
  };
  // What would flatten the present is not cut off, but left out and named with its peak.
  const present = highest(series.reported, series.expected, series.expectedBand, series.inner);
  const least = measureOf(report, target) === "count" ? FEW * DATA.rounding : 0;
  const fits = (points) => !present || highest(points) <= MOST_TIMES * Math.max(present, least);
  const isKnown = ({ points }, place) =>
    points.filter(([, value]) => value !== null).length > (place ? points.length / 3 : 3);
  return {
    ...series,
    usualFits: fits(series.usual),
    outerFits: fits(series.outer),
    years: years.filter(isKnown).map((year) => ({ ...year, fits: fits(year.points) })),
  };
}

// [value, text] at round values from 0 to the top of the lines, no closer together than `least`.
function valueTicks(lines, least, isShare) {
  const top = highest(...lines) || 1;
  const power = 10 ** Math.floor(Math.log10(top / MOST_STEPS));
  const step = Math.max(least, [1, 2, 5, 10].find((digit) => digit * power >= top / MOST_STEPS) * power);
  const ticks = Array.from({ length: Math.ceil(top / step - 1e-9) + 1 }, (_, place) => place * step);
  const text = (value) => (ticks.at(-1) >= 1e5 ? compact(value, 3) : digits(value, 3));
  return ticks.map((value) => [value, isShare ? withPercentSign(text(value)) : text(value)]);
}
