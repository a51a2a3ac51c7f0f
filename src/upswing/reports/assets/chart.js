// A chart with its title, its legend and the figures of one period.
"use strict";

function readout(report, series, target, offset) {
  const find = (points) => points.find((point) => point[0] === offset && point[1] !== null);
  const part = (name, points) => find(points) && `${name} ${figure(report, find(points)[1], target)}`;
  const range = (points) =>
    find(points)[1] === find(points)[2] ? "" : ` (${rangeText(report, find(points)[1], find(points)[2], target)})`;
  const parts = [
    offset > 0
      ? `forecast ${rough(report, find(series.median)[1], target)}` + range(series.outer)
      : (part("reported", series.reported) ?? "no value"),
    find(series.expected) && `expected ${rough(report, find(series.expected)[1])}` + range(series.expectedBand),
    find(series.usual) && `usual ${rangeText(report, ...find(series.usual).slice(1))}`,
    ...series.years.slice(0, 1).map((year) => part(year.name, year.points)),
  ];
  const date = spanName(series.spans[series.offsets.indexOf(offset)]);
  return say("readout", { date, figures: parts.filter(Boolean).join(" · ") });
}

function chartLegend(report, series, target) {
  const key = (text, shape) =>
    element("span", {}, svgElement("svg", { viewBox: "0 0 22 10", "aria-hidden": "true" }, ...[shape].flat()), text);
  const stroke = (kind, more) => svgElement("path", { class: `line ${kind}`, d: "M0 5H22", ...more });
  const patch = (kind) => svgElement("rect", { class: kind, width: 22, height: 10 });
  const tooHigh = (name, points) =>
    element("span", {}, say("tooHigh", { name, peak: rough(report, highest(points), target) }));
  return element(
    "div",
    { class: "chart-legend" },
    key("Reported", report.rare ? patch("bar") : stroke("reported")),
    series.expected.length > 0 && key("Expected once complete", [patch("late"), stroke("expected")]),
    series.median.length > 0 &&
      key(series.outerFits ? "Forecast, 50% and 95% ranges" : "Forecast, 50% range", [
        patch("inner"),
        stroke("median"),
      ]),
    !series.outerFits && tooHigh("95% range", series.outer),
    series.usual.length > 0 &&
      (series.usualFits ? key(say("usualKey"), patch("usual")) : tooHigh(say("usualKey"), series.usual)),
    ...series.years.map((year) =>
      year.fits ? key(year.name, stroke("year", { "stroke-dasharray": year.dash })) : tooHigh(year.name, year.points),
    ),
  );
}

// It is drawn for the width that it gets. The pointer, or the arrow keys, read out a period.
function chart(report, area, period, target) {
  const series = chartSeries(report, area, period, target);
  const output = element("p", { class: "readout muted small", "aria-live": "polite" });
  const frame = element("div", {
    class: "chart",
    tabindex: 0,
    role: "img",
    "aria-label": `${seriesTitle(report, target)}. ${readout(report, series, target, 0)}. ${say("arrowKeys")}`,
  });
  let [offset, drawn] = [0, null];
  function read(wanted) {
    offset = Math.max(series.offsets[0], Math.min(wanted, series.offsets.at(-1)));
    output.textContent = readout(report, series, target, offset);
  }
  frame.draw = (width = frame.clientWidth, height = frame.clientHeight) => {
    if (!width) return;
    drawn = plot(report, series, target, width, height);
    frame.replaceChildren(drawn.svg);
  };
  frame.addEventListener("pointermove", (event) =>
    read(drawn.offsetAt((event.clientX - frame.getBoundingClientRect().left) / frame.clientWidth)),
  );
  frame.addEventListener("keydown", (event) => {
    const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (move) read(offset + move);
  });
  read(0);
  new ResizeObserver(() => matchMedia("print").matches || frame.draw()).observe(frame);
  return element(
    "figure",
    {},
    element("figcaption", {}, seriesTitle(report, target)),
    chartLegend(report, series, target),
    frame,
    output,
  );
}
