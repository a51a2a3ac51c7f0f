// With several diseases or signals: a line and a card for each, and one chart for strata that share a unit.
"use strict";

// Okabe and Ito's colours, which colour-blind readers can tell apart. Further lines are dashed.
const LINE_COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#000000"];

const reportLink = (report) => ({ text: report.title, report });
const stratumTitle = () => (DATA.stratum === null ? gettext("Signal") : capitalised(builtIn(DATA.stratum)));
const wholeOf = (report) => report.total(report.latest);
const differs = (valueOf) => new Set(REPORTS.map(valueOf)).size > 1;

function overviewDateLine() {
  const periods = REPORTS.map((report) => report.latest);
  const latest = periods.reduce((one, other) => (other.date > one.date ? other : one));
  return dateLine(latest, DATA.credit);
}

function overviewTable() {
  const ofWhole = (show) => (report) => (wholeOf(report) ? show(wholeOf(report), report) : "–");
  const amount = (row, report) => (row.value === null ? "–" : labelled(report, valueText(report, row)));
  const when = (report) => {
    const span = report.span(report.latest);
    return span.week ? gettext("{date} (week {number})", { date: spanName(span), number: span.week }) : spanName(span);
  };
  return tableBlock(
    [
      { title: stratumTitle(), show: reportLink },
      differs((report) => scopeName(report)) && {
        title: gettext("Area"),
        show: (report) => scopeName(report),
        wide: true,
      },
      { title: periodText(N_("Week to"), N_("Month")), show: when, wide: true },
      { title: gettext("Latest"), show: ofWhole(amount) },
      REPORTS.some((report) => report.hasLevels) && {
        title: gettext("Level"),
        show: ofWhole((row, report) => (report.hasLevels ? heightCell(row) : "–")),
        wide: true,
      },
      { title: gettext("Trend"), show: ofWhole(trendCell) },
      DATA.generationTime && { title: "R", show: ofWhole(reproductionCell), number: true, wide: true },
      {
        title: gettext("Notes"),
        show: (report) => [
          report.latest.alarms.raised.length > 0 && alarmBadge(),
          wholeOf(report) && excessBadge(wholeOf(report)),
        ],
        wide: true,
      },
    ],
    REPORTS,
  );
}

function latestWords(report, total, period) {
  if (total.value === null) return "";
  const amount = periodText(N_("{amount} in the week to {date}"), N_("{amount} in {date}"), {
    amount: capitalised(labelled(report, valueText(report, total))),
    date: shortSpanName(report.span(period)),
  });
  const { kind, text: change } = lastChange(report, total, period) ?? {};
  if (kind === "blurred")
    return periodText(
      N_("{amount}. A holiday hides the change on the week before."),
      N_("{amount}. A holiday hides the change on the month before."),
      { amount },
    );
  const values = { amount, change };
  if (kind === "moved")
    return periodText(
      N_("{amount}: {change} on the week before."),
      N_("{amount}: {change} on the month before."),
      values,
    );
  if (kind === "same")
    return periodText(
      N_("{amount}: {change} as the week before."),
      N_("{amount}: {change} as the month before."),
      values,
    );
  return sentence(amount);
}

function alarmsInBrief(report, period) {
  const names = period.alarms.raised.map(({ area }) => inList(report.areaByCode.get(area)));
  if (names.length) return paragraph(alarmBadge(), listed(names));
  if (!period.alarms.judged.length) return paragraph(gettext("No area could be judged for an alarm."));
  return paragraph(sentences(gettext("No alarm."), alarmCaveat(report, period, "")));
}

function overviewCard(report) {
  const period = report.latest;
  const [total, places] = [report.total(period), report.places(period)];
  const words = sentences(
    total && latestWords(report, total, period),
    total && yearWords(report, total, period),
    !report.rare && places.length > 1 && sentence(tallyText(report, places)),
    categoryWords(total),
    period.holidays && gettext("Holidays allowed for: {holidays}.", { holidays: holidayNames(holidaysOf(period)) }),
    noCountryNotice(report, total, period),
    partialNotice(report, period, ""),
    period.sagging && saggingNotice(),
    roundingNote(),
    total &&
      forecastDisagrees(report, total, period) &&
      gettext("The forecast runs against the trend, so the direction is unsettled."),
  );
  return {
    lead: [total && !report.rare && verdictKey(total), headline(report, period, "")],
    blocks: [paragraph(words), alarmsInBrief(report, period)],
    chart: total && chartBlock(report, total, period, "cases"),
  };
}

const roundingNote = () =>
  IS_ROUNDED && gettext("Counts are rounded down to a multiple of {number}.", { number: DATA.rounding });

// An age group's rate needs that group's people. Where an area has the same population in all strata, it is everyone's.
function hasOwnPopulations() {
  const peopleOf = (area) => REPORTS.map((report) => report.areaByCode.get(area.code)?.population).filter(Boolean);
  return (
    REPORTS.every((report) => report.isCount && wholeOf(report).population) &&
    REPORTS[0].areas.some((area) => area.isPlace && new Set(peopleOf(area)).size > 1)
  );
}

// The strata's totals on one scale, or null if they have none in common.
function strataChart() {
  const [first] = REPORTS;
  const isAlike = !differs((report) => [report.label, report.measure, report.latest.date, report.whole].join());
  if (DATA.stratum === null || !isAlike || !REPORTS.every(wholeOf) || REPORTS.length > 2 * LINE_COLOURS.length)
    return null;
  const areRates = !IS_ROUNDED && hasOwnPopulations();
  const histories = REPORTS.map((report) => report.expected(wholeOf(report), report.latest));
  const length = Math.max(2, Math.min(PERIOD.spans.chart, Math.max(...histories.map((own) => own.length))));
  const offsets = Array.from({ length }, (_, place) => place + 1 - length);
  const lines = REPORTS.map((report, place) => {
    const scaled = (value) => (value !== null && areRates ? (1e5 * value) / wholeOf(report).population : value);
    return {
      name: report.title,
      colour: LINE_COLOURS[place % LINE_COLOURS.length],
      dash: place < LINE_COLOURS.length ? "none" : "5 3",
      points: offsets.map((offset) => [offset, scaled(histories[place].at(offset - 1) ?? null)]),
    };
  });
  const [spans, title] = [
    offsets.map((offset) => first.span(first.latest, offset)),
    (areRates ? rateTitle : seriesTitle)(first),
  ];
  const told = (offset) => (line) => {
    const value = line.points[offsets.indexOf(offset)][1];
    return captioned(line.name, areRates ? decimal(value) : figure(first, value));
  };
  const isLate = REPORTS.some((report) => isNowcast(report, wholeOf(report)));
  const least = first.isCount && !areRates ? DATA.rounding : 0;
  return {
    type: "lines",
    title: isLate ? gettext("{title}, allowing for late reports", { title }) : title,
    offsets,
    spans,
    lines,
    valueTicks: valueTicks(
      lines.map((line) => line.points),
      least,
      first.measure === "share",
    ),
    legend: lines.map(({ name, colour, dash }) => ({ series: "stratum", text: name, colour, dash })),
    read: (offset) => periodReadout({ spans, offsets }, offset, lines.map(told(offset))),
  };
}
