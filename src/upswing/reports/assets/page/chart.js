// A chart with its title, its legend and the figures of one period.
"use strict";

// What stands before an entry of the legend, in a box of 22 by 10.
function legendShapes(chart, { series, dash, colour }) {
  const stroke = (kind, more) => svgElement("path", { class: `line ${kind}`, d: "M0 5H22", ...more });
  const patch = (kind) => svgElement("rect", { class: kind, width: 22, height: 10 });
  if (series === "reported") return [chart.isBars ? patch("bar") : stroke("reported")];
  if (series === "expected") return [patch("late"), stroke("expected")];
  if (series === "forecast") return [patch("inner"), stroke("median")];
  if (series === "usual") return [patch("usual")];
  return series ? [stroke(series, { "stroke-dasharray": dash, stroke: colour ?? null })] : [];
}

function legendOf(chart) {
  const key = (entry) =>
    svgElement("svg", { viewBox: "0 0 22 10", "aria-hidden": "true" }, ...legendShapes(chart, entry));
  const item = (entry) => element("span", {}, entry.series && key(entry), entry.text);
  return element("div", { class: "chart-legend" }, ...chart.legend.map(item));
}

// It is drawn for the width that it gets. The pointer, or the arrow keys, read out a period.
function chartFigure(chart) {
  const output = element("p", { class: "readout muted small", "aria-live": "polite" });
  const keys = periodText(N_("The arrow keys read other weeks."), N_("The arrow keys read other months."));
  const frame = element("div", {
    class: "chart",
    tabindex: 0,
    role: "img",
    "aria-label": `${chartDescription(chart)} ${keys}`,
  });
  let [offset, drawn] = [0, null];
  function read(wanted) {
    offset = Math.max(chart.offsets[0], Math.min(wanted, chart.offsets.at(-1)));
    output.textContent = chart.read(offset);
  }
  frame.draw = (width = frame.clientWidth, height = frame.clientHeight) => {
    if (!width) return;
    drawn = plot(chart, width, height);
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
  const foot = element(
    "div",
    { class: "chart-foot" },
    output,
    imageButton(chart.title, () => saveChart(chart)),
  );
  return element("figure", {}, element("figcaption", {}, chart.title), legendOf(chart), frame, foot);
}
