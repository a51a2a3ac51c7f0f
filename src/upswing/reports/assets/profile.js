// One area's facts and charts: for the whole at the top of the page, and for the area that the reader chooses.
"use strict";

const changeTitle = () => periodText(N_("Since last week"), N_("Since the month before"));

function levelLead(report, row, period) {
  const height = report.rare ? null : heightWord(row);
  if (height === "baseline" && row.phase) return [heightKey(row), gettext("Low, at baseline")];
  if (height) return [heightKey(row), capitalised(gettext(height))];
  if (row.value === null || row.value < 0) return [gettext("Not known")];
  const values = { amount: capitalised(labelled(report, valueText(report, row))), date: spanName(report.span(period)) };
  return [periodText(N_("{amount} this week"), N_("{amount} in {date}"), values)];
}

// Each has a `title`, the parts of its `lead`, and a `text`.
const factsOf = (report, row, period) => [
  {
    title: gettext("How high"),
    lead: levelLead(report, row, period),
    text: levelWords(report, row, period, report.rare || !heightWord(row)),
  },
  { title: gettext("Which way"), lead: [trendKey(row), capitalised(statusText(row))], text: trendWords(report, row) },
  {
    title: changeTitle(),
    lead: [capitalised(lastChange(report, row, period)?.text ?? gettext("Not known"))],
    text: changeWords(report, row, period),
  },
];

// The flags that the facts have not told already.
const untoldFlags = (row) =>
  row.flags.filter((flag) => ![BORROWED, UNREPORTED, "nowcast", ...QUIET_FLAGS].includes(flag));

function readout(report, series, target, offset) {
  const at = (points) => points.find((point) => point[0] === offset && point[1] !== null)?.slice(1);
  const estimate = (line, band) => {
    const [value, [low, high]] = [rough(report, at(line)[0], target), at(band) ?? []];
    return low === high ? value : `${value} (${rangeText(report, low, high, target)})`;
  };
  const given = (points) => figure(report, at(points)[0], target);
  const [year] = series.years;
  return periodReadout(series, offset, [
    offset > 0 && gettext("forecast {value}", { value: estimate(series.median, series.outer) }),
    offset <= 0 &&
      (at(series.reported) ? gettext("reported {value}", { value: given(series.reported) }) : gettext("no value")),
    at(series.expected) && gettext("expected {value}", { value: estimate(series.expected, series.expectedBand) }),
    at(series.usual) && gettext("usual {range}", { range: rangeText(report, ...at(series.usual)) }),
    year && at(year.points) && gettext("{year} {value}", { year: year.name, value: given(year.points) }),
  ]);
}

function periodReadout({ spans, offsets }, offset, figures) {
  const date = spanName(spans[offsets.indexOf(offset)]);
  const when = IS_MONTHLY ? capitalised(date) : gettext("Week to {date}", { date });
  return captioned(when, figures.filter(Boolean).join(" · "));
}

// Each entry names the `series` whose key it has. What is too high to draw has none.
function chartLegend(report, series, target) {
  const entry = (kind, name, points, fits, dash) =>
    fits
      ? { series: kind, text: name, dash }
      : {
          series: null,
          text: gettext("{name}: up to {peak}, too high to draw", {
            name,
            peak: rough(report, highest(points), target),
          }),
        };
  const forecast = series.outerFits ? gettext("Forecast, 50% and 95% ranges") : gettext("Forecast, 50% range");
  return [
    { series: "reported", text: gettext("Reported") },
    series.expected.length > 0 && { series: "expected", text: gettext("Expected once complete") },
    series.median.length > 0 && { series: "forecast", text: forecast },
    !series.outerFits && entry(null, gettext("95% range"), series.outer, false),
    series.usual.length > 0 && entry("usual", gettext("Usual range"), series.usual, series.usualFits),
    ...series.years.map((year) => entry("year", year.name, year.points, year.fits, year.dash)),
  ].filter(Boolean);
}

// All that is drawn. `read` gives the figures of one period, and `notes` go on its image.
function chartBlock(report, area, period, target) {
  const series = chartSeries(report, area, period, target);
  const { offsets, spans, reported, expected, expectedBand, median, inner } = series;
  const [usual, outer] = [series.usualFits ? series.usual : [], series.outerFits ? series.outer : []];
  const years = series.years.filter((year) => year.fits);
  const lines = [usual, reported, expected, expectedBand, inner, outer, ...years.map((year) => year.points)];
  const measure = measureOf(report, target);
  return {
    type: "chart",
    title: seriesTitle(report, target),
    ...imageCaption(report, period, area.code === report.whole ? scopeTitle(report, "") : area.label),
    notes: sentences(area.flags.includes("partial") && flagMeaning("partial"), imageNotes(report, period)),
    isBars: report.rare,
    ...{ offsets, spans, reported, expected, expectedBand, usual, median, inner, outer, years },
    valueTicks: valueTicks(lines, measure === "count" ? DATA.rounding : 0, measure === "share"),
    legend: chartLegend(report, series, target),
    read: (offset) => readout(report, series, target, offset),
  };
}

const chartDescription = (chart) => `${chart.title}. ${chart.read(0)}.`;

const chartsOf = (report, row, period) =>
  Object.keys(report.series).map((target) => chartBlock(report, row, period, target));
