// Draws a chart as SVG, and a table's small bars.
"use strict";

const BAR_SPACING = 7; // pixels
const DATE_SPACING = Math.max(62, 7 * dateText("yMMM", { year: 2000, month: 8 }).length);
const MARGIN = { top: 10, right: 14, bottom: 24 };

// The scales of a chart of that size, with its grid and labels, and a maker of lines and bands.
function axes({ offsets, spans, valueTicks: ticks }, width, height) {
  const left = 12 + 7 * Math.max(...ticks.map(([, text]) => text.length));
  const spacing = (width - left - MARGIN.right) / offsets.length;
  const x = (offset) => left + spacing * (offset - offsets[0] + 0.5);
  const y = (value) => MARGIN.top + (height - MARGIN.top - MARGIN.bottom) * (1 - Math.max(value, 0) / ticks.at(-1)[0]);
  const at = (offset, value) => `${x(offset).toFixed(1)} ${y(value).toFixed(1)}`;
  const line = (points, kind, more = {}) => {
    const steps = points.map(([offset, value], place) =>
      value === null ? "" : `${(points[place - 1]?.[1] ?? null) === null ? "M" : "L"}${at(offset, value)}`,
    );
    return svgElement("path", { class: `line ${kind}`, d: steps.join(""), ...more });
  };
  const band = (points, kind) => {
    const own = points.filter((point) => point[1] !== null);
    const corners = [
      ...own.map(([offset, low]) => at(offset, low)),
      ...own.reverse().map(([offset, , high]) => at(offset, high)),
    ];
    return svgElement("polygon", { class: kind, points: corners.join(" ") });
  };
  const dates = dateTicks(spans, offsets, Math.floor((width - left) / DATE_SPACING));
  const grid = [
    ...ticks.flatMap(([tick, text]) => [
      svgElement("line", { class: "grid", x1: left, x2: width - MARGIN.right, y1: y(tick), y2: y(tick) }),
      svgElement("text", { x: left - 6, y: y(tick) + 4, "text-anchor": "end" }, text),
    ]),
    ...dates.flatMap(([offset, text]) => [
      svgElement("line", { class: "tick", x1: x(offset), x2: x(offset), y1: y(0), y2: y(0) + 4 }),
      svgElement("text", { x: x(offset), y: height - 6, "text-anchor": "middle" }, text),
    ]),
  ];
  const offsetAt = (share) => offsets[0] + Math.floor((share * width - left) / spacing);
  return { x, y, spacing, line, band, grid, offsetAt };
}

function courseMarks(chart, { x, y, spacing, line, band }) {
  const mark = ([offset, value]) =>
    chart.isBars
      ? svgElement("rect", {
          class: "bar",
          x: x(offset) - 0.38 * spacing,
          width: 0.76 * spacing,
          y: y(value),
          height: y(0) - y(value),
        })
      : svgElement("circle", { class: "dot", cx: x(offset), cy: y(value), r: spacing > 9 ? 2.4 : 1.6 });
  return [
    band(chart.usual, "usual"),
    ...chart.years.map((year) => line(year.points, "year", { "stroke-dasharray": year.dash })),
    band(chart.outer, "outer"),
    band(chart.inner, "inner"),
    band(chart.expectedBand, "late"),
    !chart.isBars && line(chart.reported, "reported"),
    ...chart.reported.filter(([, value]) => value !== null).map(mark),
    line(chart.median, "median"),
    line(chart.expected, "expected"),
  ];
}

// A value between two gaps has no line to be seen by.
const linesMarks = (chart, { x, y, line }) =>
  chart.lines.flatMap(({ points, colour, dash }) => {
    const isKnown = (place) => (points[place]?.[1] ?? null) !== null;
    const lone = points.filter((_, place) => isKnown(place) && !isKnown(place - 1) && !isKnown(place + 1));
    return [
      line(points, "stratum", { stroke: colour, "stroke-dasharray": dash }),
      ...lone.map(([offset, value]) => svgElement("circle", { fill: colour, cx: x(offset), cy: y(value), r: 2.4 })),
    ];
  });

function plot(chart, width, height) {
  const scales = axes(chart, width, height);
  const marks = (chart.type === "lines" ? linesMarks : courseMarks)(chart, scales);
  const svg = svgElement("svg", { viewBox: `0 0 ${width} ${height}`, "aria-hidden": "true" }, ...scales.grid, ...marks);
  return { svg, offsetAt: scales.offsetAt };
}

function sparkline(report, row, period) {
  const values = report
    .history(row, period)
    .slice(-LATELY)
    .map((value) => (value === null ? null : Math.max(value, 0)));
  const expected = report.expected(row, period).slice(-LATELY);
  const most = Math.max(...values, ...expected) || 1;
  const bar = (kind) => (value, place) => {
    const height = Math.max(0.6, (20 * value) / most);
    return (
      value !== null &&
      svgElement("rect", {
        class: kind,
        x: BAR_SPACING * (place + LATELY - values.length),
        y: 20 - height,
        width: 5.4,
        height,
      })
    );
  };
  const width = BAR_SPACING * LATELY;
  const label = values.map((value) => figure(report, value)).join(LANGUAGE.numbers.decimal === "," ? "; " : ", ");
  return svgElement(
    "svg",
    { class: "sparkline", viewBox: `0 0 ${width} 20`, width, role: "img", "aria-label": label },
    ...(period.expected ? expected.map(bar("to-come")) : []),
    ...values.map(bar(null)),
  );
}
