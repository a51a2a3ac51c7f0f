// Draws a chart's series as SVG, and a table's small bars.
"use strict";

const MOST_STEPS = 7;
const SPARKLINE_BARS = 12;
const BAR_SPACING = 7; // pixels
const MARGIN = { top: 10, right: 14, bottom: 24 };

// Round values from 0 to the top of all that is drawn.
function valueTicks(lines, least) {
  const top = highest(...lines) || 1;
  const power = 10 ** Math.floor(Math.log10(top / MOST_STEPS));
  const step = Math.max(least, [1, 2, 5, 10].find((digit) => digit * power >= top / MOST_STEPS) * power);
  return Array.from({ length: Math.ceil(top / step - 1e-9) + 1 }, (_, place) => place * step);
}

function plot(report, series, target, width, height) {
  const isCount = measureOf(report, target) === "count";
  const [years, outer] = [series.years.filter((year) => year.fits), series.outerFits ? series.outer : []];
  const usual = series.usualFits ? series.usual : [];
  const lines = [usual, series.reported, series.expected, series.expectedBand, series.inner, outer];
  const ticks = valueTicks([...lines, ...years.map((year) => year.points)], isCount ? DATA.rounding : 0);
  const tickText = (value) =>
    value.toLocaleString("en-US", {
      notation: ticks.at(-1) >= 1e5 ? "compact" : "standard",
      maximumSignificantDigits: 3,
    }) + (measureOf(report, target) === "share" ? "%" : "");
  const left = 12 + 7 * Math.max(...ticks.map((tick) => tickText(tick).length));
  const { offsets } = series;
  const spacing = (width - left - MARGIN.right) / offsets.length;
  const x = (offset) => left + spacing * (offset - offsets[0] + 0.5);
  const y = (value) => MARGIN.top + (height - MARGIN.top - MARGIN.bottom) * (1 - Math.max(value, 0) / ticks.at(-1));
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
  const mark = ([offset, value]) =>
    report.rare
      ? svgElement("rect", {
          class: "bar",
          x: x(offset) - 0.38 * spacing,
          width: 0.76 * spacing,
          y: y(value),
          height: y(0) - y(value),
        })
      : svgElement("circle", { class: "dot", cx: x(offset), cy: y(value), r: spacing > 9 ? 2.4 : 1.6 });
  const svg = svgElement(
    "svg",
    { viewBox: `0 0 ${width} ${height}`, "aria-hidden": "true" },
    ...ticks.flatMap((tick) => [
      svgElement("line", { class: "grid", x1: left, x2: width - MARGIN.right, y1: y(tick), y2: y(tick) }),
      svgElement("text", { x: left - 6, y: y(tick) + 4, "text-anchor": "end" }, tickText(tick)),
    ]),
    ...dateTicks(series.spans, offsets, Math.floor((width - left) / 62)).flatMap(([offset, text]) => [
      svgElement("line", { class: "tick", x1: x(offset), x2: x(offset), y1: y(0), y2: y(0) + 4 }),
      svgElement("text", { x: x(offset), y: height - 6, "text-anchor": "middle" }, text),
    ]),
    band(usual, "usual"),
    ...years.map((year) => line(year.points, "year", { "stroke-dasharray": year.dash })),
    band(outer, "outer"),
    band(series.inner, "inner"),
    band(series.expectedBand, "late"),
    !report.rare && line(series.reported, "reported"),
    ...series.reported.filter(([, value]) => value !== null).map(mark),
    line(series.median, "median"),
    line(series.expected, "expected"),
  );
  return { svg, offsetAt: (share) => offsets[0] + Math.floor((share * width - left) / spacing) };
}

function sparkline(report, row, period) {
  const values = report
    .history(row, period)
    .slice(-SPARKLINE_BARS)
    .map((value) => (value === null ? null : Math.max(value, 0)));
  const expected = report.expected(row, period).slice(-SPARKLINE_BARS);
  const most = Math.max(...values, ...expected) || 1;
  const bar = (kind) => (value, place) => {
    const height = Math.max(0.6, (20 * value) / most);
    return (
      value !== null &&
      svgElement("rect", {
        class: kind,
        x: BAR_SPACING * (place + SPARKLINE_BARS - values.length),
        y: 20 - height,
        width: 5.4,
        height,
      })
    );
  };
  const width = BAR_SPACING * SPARKLINE_BARS;
  const label = values.map((value) => figure(report, value)).join(", ");
  return svgElement(
    "svg",
    { class: "sparkline", viewBox: `0 0 ${width} 20`, width, role: "img", "aria-label": label },
    ...(period.expected ? expected.map(bar("to-come")) : []),
    ...values.map(bar(null)),
  );
}
