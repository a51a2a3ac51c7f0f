// One area's weeks as a chart: what is reported, what is still expected, the forecast, and earlier years.
"use strict";

const SHOWN_WEEKS = 30;
const MOST_STEPS = 7;
const MOST_TIMES = 3; // An earlier year may stretch the axis to this many times the present.
const MARGIN = { top: 10, right: 14, bottom: 24 };
const YEAR_DASHES = ["none", "5 3", "1.5 3"];

// Points are [weeks from the chosen one, value], and bands' are [weeks, low, high].
function chartSeries(report, area, week, target) {
  const history = report.history(area, week, target);
  const valueAt = (offset) => history[history.length - 1 + offset] ?? null;
  const fan = report.fan(area, week, target) ?? [];
  const known = history.length - Math.max(0, history.findIndex((value) => value !== null));
  const first = 1 - Math.max(Math.min(SHOWN_WEEKS, known), 2);
  const offsets = Array.from({ length: fan.length + 1 - first }, (_, place) => first + place);
  const expected = target === "cases" ? report.expected(area, week) : history;
  const expectedAt = (offset) => expected[expected.length - 1 + offset] ?? null;
  const firstLate = offsets.find((offset) => offset <= 0 && isNowcast(report, { value: expectedAt(offset), reported: valueAt(offset) }));
  const late = firstLate === undefined ? [] : offsets.filter((offset) => offset >= firstLate - 1 && offset <= 0);
  const end = (name, offset) => week[name]?.[area.index].at(offset - 1) ?? expectedAt(offset);
  const start = expectedAt(0) >= 0 ? expectedAt(0) : null;
  const ahead = (...levels) => (fan.length ? [[0, ...levels.map(() => start)], ...fan.map((own, place) => [place + 1, ...levels.map((level) => own[level])])] : []);
  const years = YEAR_DASHES.map((dash, place) => ({
    dash,
    name: `${counted(place + 1, "year")} ago`,
    points: offsets.map((offset) => [offset, valueAt(offset - YEAR_WEEKS * (place + 1))]),
  }));
  const present = Math.max(...offsets.map((offset) => (offset <= 0 ? expectedAt(offset) : 0)));
  const isComparable = ({ points }) => points.filter(([, value]) => value !== null && (!present || value <= MOST_TIMES * present)).length > points.length / 3;
  return {
    offsets,
    reported: offsets.filter((offset) => offset <= 0).map((offset) => [offset, valueAt(offset)]),
    expected: late.map((offset) => [offset, expectedAt(offset)]),
    expectedBand: late.map((offset) => [offset, end("expectedLower", offset), end("expectedUpper", offset)]),
    median: ahead(2), inner: ahead(1, 3), outer: ahead(0, 4),
    years: years.filter((year, place) => (place ? isComparable(year) : year.points.filter(([, value]) => value !== null).length > 3)),
  };
}

// Round values from 0. A far wider range, or a far higher year, may leave the top rather than flatten the present.
function valueTicks(series, least) {
  const most = (...lines) => Math.max(0, ...lines.flat().map((point) => point.at(-1)));
  const present = most(series.reported, series.expected, series.median);
  const upTo = (times, ...lines) => Math.min(most(...lines), times * present || Infinity);
  const top = Math.max(present, upTo(1.6, series.outer, series.expectedBand), upTo(MOST_TIMES, ...series.years.map((year) => year.points))) || 1;
  const power = 10 ** Math.floor(Math.log10(top / MOST_STEPS));
  const step = Math.max(least, [1, 2, 5, 10].find((digit) => digit * power >= top / MOST_STEPS) * power);
  return Array.from({ length: Math.ceil(top / step - 1e-9) + 1 }, (_, place) => place * step);
}

function dateTicks(date, offsets, room) {
  if (offsets.length < 16) {
    const every = Math.ceil(offsets.length / room);
    return offsets.filter((offset) => offset % every === 0).map((offset) => [offset, shortDate(addDays(date, 7 * offset))]);
  }
  const days = Array.from({ length: 7 * (offsets.length - 1) }, (_, place) => 7 * offsets[0] + place);
  const firsts = days.map((day) => [day / 7, addDays(date, day)]).filter(([, iso]) => iso.endsWith("-01"));
  const every = Math.ceil(firsts.length / room);
  return firsts
    .filter(([, iso]) => (iso.slice(5, 7) - 1) % every === 0)
    .map(([offset, iso], place) => [offset, longDate(iso).slice(2, place && !iso.includes("-01-") ? 5 : undefined)]);
}

function plot(report, series, date, target, width, height) {
  const isCount = measureOf(report, target) === "count";
  const ticks = valueTicks(series, isCount ? DATA.unit : 0);
  const tickText = (value) => value.toLocaleString("en-US", { notation: ticks.at(-1) >= 1e5 ? "compact" : "standard", maximumSignificantDigits: 3 }) + (measureOf(report, target) === "share" ? "%" : "");
  const left = 12 + 7 * Math.max(...ticks.map((tick) => tickText(tick).length));
  const { offsets } = series;
  const spacing = (width - left - MARGIN.right) / offsets.length;
  const x = (offset) => left + spacing * (offset - offsets[0] + 0.5);
  const y = (value) => MARGIN.top + (height - MARGIN.top - MARGIN.bottom) * (1 - Math.max(value, 0) / ticks.at(-1));
  const at = (offset, value) => `${x(offset).toFixed(1)} ${y(value).toFixed(1)}`;
  const line = (points, kind, more = {}) => {
    const steps = points.map(([offset, value], place) => (value === null ? "" : `${(points[place - 1]?.[1] ?? null) === null ? "M" : "L"}${at(offset, value)}`));
    return svgElement("path", { class: `line ${kind}`, d: steps.join(""), ...more });
  };
  const band = (points, kind) => {
    const own = points.filter((point) => point[1] !== null);
    const corners = [...own.map(([offset, low]) => at(offset, low)), ...own.reverse().map(([offset, , high]) => at(offset, high))];
    return svgElement("polygon", { class: kind, points: corners.join(" ") });
  };
  const mark = ([offset, value]) => (report.rare
    ? svgElement("rect", { class: "bar", x: x(offset) - 0.38 * spacing, width: 0.76 * spacing, y: y(value), height: y(0) - y(value) })
    : svgElement("circle", { class: "dot", cx: x(offset), cy: y(value), r: spacing > 9 ? 2.4 : 1.6 }));
  const svg = svgElement("svg", { viewBox: `0 0 ${width} ${height}`, "aria-hidden": "true" },
    ...ticks.flatMap((tick) => [
      svgElement("line", { class: "grid", x1: left, x2: width - MARGIN.right, y1: y(tick), y2: y(tick) }),
      svgElement("text", { x: left - 6, y: y(tick) + 4, "text-anchor": "end" }, tickText(tick)),
    ]),
    ...dateTicks(date, offsets, Math.floor((width - left) / 62)).flatMap(([offset, text]) => [
      svgElement("line", { class: "tick", x1: x(offset), x2: x(offset), y1: y(0), y2: y(0) + 4 }),
      svgElement("text", { x: x(offset), y: height - 6, "text-anchor": "middle" }, text),
    ]),
    ...series.years.map((year) => line(year.points, "year", { "stroke-dasharray": year.dash })),
    band(series.outer, "outer"), band(series.inner, "inner"), band(series.expectedBand, "late"),
    !report.rare && line(series.reported, "reported"),
    ...series.reported.filter(([, value]) => value !== null).map(mark),
    line(series.median, "median"), line(series.expected, "expected"),
  );
  return { svg, offsetAt: (share) => offsets[0] + Math.floor((share * width - left) / spacing) };
}

function readout(report, series, date, target, offset) {
  const find = (points) => points.find((point) => point[0] === offset && point[1] !== null);
  const part = (name, points) => find(points) && `${name} ${figure(report, find(points)[1], target)}`;
  const range = (points) => (find(points)[1] === find(points)[2] ? "" : ` (${rangeText(report, find(points)[1], find(points)[2], target)})`);
  const parts = [
    offset > 0 ? `forecast ${rough(report, find(series.median)[1], target)}` + range(series.outer) : (part("reported", series.reported) ?? "no value"),
    find(series.expected) && `expected ${rough(report, find(series.expected)[1])}` + range(series.expectedBand),
    ...series.years.slice(0, 1).map((year) => part(year.name, year.points)),
  ];
  return `Week to ${longDate(addDays(date, 7 * offset))}: ${parts.filter(Boolean).join(" · ")}`;
}

function chartLegend(report, series) {
  const key = (text, shape) => element("span", {}, svgElement("svg", { viewBox: "0 0 22 10", "aria-hidden": "true" }, ...[shape].flat()), text);
  const stroke = (kind, more) => svgElement("path", { class: `line ${kind}`, d: "M0 5H22", ...more });
  const patch = (kind) => svgElement("rect", { class: kind, width: 22, height: 10 });
  return element("div", { class: "chart-legend" },
    key("Reported", report.rare ? patch("bar") : stroke("reported")),
    series.expected.length > 0 && key("Expected once complete", [patch("late"), stroke("expected")]),
    series.median.length > 0 && key("Forecast, 50% and 95% ranges", [patch("inner"), stroke("median")]),
    ...series.years.map((year) => key(year.name, stroke("year", { "stroke-dasharray": year.dash }))),
  );
}

// It is drawn for the width that it gets. The pointer, or the arrow keys, read out a week.
function chart(report, area, week, target) {
  const series = chartSeries(report, area, week, target);
  const output = element("p", { class: "readout muted small", "aria-live": "polite" });
  const frame = element("div", { class: "chart", tabindex: 0, role: "img", "aria-label": `${seriesTitle(report, target)}. ${readout(report, series, week.date, target, 0)}. The arrow keys read other weeks.` });
  let [offset, drawn] = [0, null];
  function read(wanted) {
    offset = Math.max(series.offsets[0], Math.min(wanted, series.offsets.at(-1)));
    output.textContent = readout(report, series, week.date, target, offset);
  }
  frame.draw = (width = frame.clientWidth, height = frame.clientHeight) => {
    if (!width) return;
    drawn = plot(report, series, week.date, target, width, height);
    frame.replaceChildren(drawn.svg);
  };
  frame.addEventListener("pointermove", (event) => read(drawn.offsetAt((event.clientX - frame.getBoundingClientRect().left) / frame.clientWidth)));
  frame.addEventListener("keydown", (event) => {
    const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (move) read(offset + move);
  });
  read(0);
  new ResizeObserver(() => matchMedia("print").matches || frame.draw()).observe(frame);
  return element("figure", {}, element("figcaption", {}, seriesTitle(report, target)), chartLegend(report, series), frame, output);
}

function sparkline(report, row, week, weeks = 12) {
  const values = report.history(row, week).slice(-weeks).map((value) => (value === null ? null : Math.max(value, 0)));
  const expected = report.expected(row, week).slice(-weeks);
  const most = Math.max(...values, ...expected) || 1;
  const bar = (kind) => (value, place) => {
    const height = Math.max(0.6, (20 * value) / most);
    return value !== null && svgElement("rect", { class: kind, x: 7 * (place + weeks - values.length), y: 20 - height, width: 5.4, height });
  };
  const label = values.map((value) => figure(report, value)).join(", ");
  return svgElement("svg", { class: "sparkline", viewBox: `0 0 ${7 * weeks} 20`, width: 7 * weeks, role: "img", "aria-label": label },
    ...(week.expected ? expected.map(bar("to-come")) : []), ...values.map(bar(null)));
}
