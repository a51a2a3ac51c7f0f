// Several series on one chart: strata that share a unit, such as age groups, or areas that have no total.
"use strict";

// Okabe and Ito's colours, which colour-blind readers can tell apart. Further lines are dashed.
const LINE_COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#000000"];
const MOST_AREA_LINES = 5;

// An age group's rate needs that group's people. Where an area has the same population in all strata, it is everyone's.
function hasOwnPopulations() {
  const peopleOf = (area) => REPORTS.map((report) => report.areaByCode.get(area.code)?.population).filter(Boolean);
  return (
    REPORTS.filter((report) => report.isCount && wholeOf(report).population).length > 1 &&
    REPORTS[0].areas.some((area) => area.isPlace && new Set(peopleOf(area)).size > 1)
  );
}

// Each of `series` has a `name`, and `values` that end at the report's latest period. `untold` ends the legend.
function linesBlock(report, title, series, areRates, untold) {
  const known = ({ values }) =>
    values.length -
    Math.max(
      values.findIndex((value) => value !== null),
      0,
    );
  const length = Math.max(2, Math.min(PERIOD.spans.chart, Math.max(...series.map(known))));
  const offsets = Array.from({ length }, (_, place) => place + 1 - length);
  const spans = offsets.map((offset) => report.span(report.latest, offset));
  const lines = series.map(({ name, values }, place) => ({
    name,
    colour: LINE_COLOURS[place % LINE_COLOURS.length],
    dash: place < LINE_COLOURS.length ? "none" : "5 3",
    points: offsets.map((offset) => [offset, values.at(offset - 1) ?? null]),
  }));
  const told = (offset, { name, points }) => {
    const value = points[offsets.indexOf(offset)][1];
    return captioned(name, areRates ? decimal(value) : figure(report, value));
  };
  const least = report.isCount && !areRates ? DATA.rounding : 0;
  return {
    type: "lines",
    title: report.latest.expected ? gettext("{title}, allowing for late reports", { title }) : title,
    notes: imageNotes(report, report.latest),
    ...{ offsets, spans, lines },
    valueTicks: valueTicks(
      lines.map((line) => line.points),
      least,
      report.measure === "share",
    ),
    legend: [
      ...lines.map(({ name, colour, dash }) => ({ series: "stratum", text: name, colour, dash })),
      ...untold.map((text) => ({ series: null, text })),
    ],
    read: (offset) =>
      periodReadout(
        { spans, offsets },
        offset,
        lines.map((line) => told(offset, line)),
      ),
  };
}

// The strata's totals, or null if they have no scale in common.
function strataChart() {
  const isAlike = !differs((report) => [report.label, report.measure, report.latest.date].join());
  if (DATA.stratum === null || !isAlike || !REPORTS.every(wholeOf) || REPORTS.length > 2 * LINE_COLOURS.length)
    return null;
  const areRates = !IS_ROUNDED && hasOwnPopulations();
  const drawn = REPORTS.filter((report) => !areRates || wholeOf(report).population);
  const seriesOf = (report) => {
    const scaled = (value) => (value !== null && areRates ? (1e5 * value) / wholeOf(report).population : value);
    return { name: report.title, values: report.expected(wholeOf(report), report.latest).map(scaled) };
  };
  const untold = REPORTS.filter((report) => !drawn.includes(report)).map(({ title }) =>
    captioned(title, gettext("no population")),
  );
  const lead = drawn.find((report) => report.latest.expected) ?? drawn[0];
  const scope = differs((report) => report.whole) ? gettext("All areas") : scopeTitle(lead, "");
  return {
    ...linesBlock(lead, areRates ? rateTitle(lead) : seriesTitle(lead), drawn.map(seriesOf), areRates, untold),
    subject: [DATA.title, scope, fullSpanName(lead.span(lead.latest))].join(" · "),
    fileName: [stratumTitle(), lead.latest.date],
  };
}

// Where there is no total: the areas that are highest now.
function areasChart(report) {
  const places = report.places(report.latest).filter((row) => !row.isStopped);
  const drawn = [...places].sort((one, other) => (other.value ?? -1) - (one.value ?? -1)).slice(0, MOST_AREA_LINES);
  if (!drawn.length) return null;
  const series = drawn.map((row) => ({ name: row.label, values: report.expected(row, report.latest) }));
  const more = ngettext("and {number} more area", "and {number} more areas", places.length - drawn.length);
  return {
    ...linesBlock(report, seriesTitle(report), series, false, places.length > drawn.length ? [more] : []),
    ...imageCaption(report, report.latest, ""),
  };
}
