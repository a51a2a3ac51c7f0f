// With several diseases or signals: a line and a card for each.
"use strict";

const reportLink = (report) => ({ text: report.title, report });
const stratumTitle = () => (DATA.stratum === null ? gettext("Signal") : capitalised(builtIn(DATA.stratum)));
const wholeOf = (report) => report.total(report.latest);
const differs = (valueOf) => new Set(REPORTS.map(valueOf)).size > 1;

function overviewDateLine() {
  const periods = REPORTS.map((report) => report.latest);
  const latest = periods.reduce((one, other) => (other.date > one.date ? other : one));
  return dateLine(latest, DATA.credit);
}

const reproductionCell = (row) =>
  hasReproduction(row) ? `${fixed(row.reproduction, 2)} (${reproductionRange(row)})` : "–";

function recentCell(row) {
  if (trendClass(row) === null) return "–";
  if (row.recentRate === null) return gettext("unclear");
  return row.recentRate > 0 ? gettext("rose") : row.recentRate < 0 ? gettext("fell") : gettext("steady");
}

// Without a total, from the lowest area to the highest.
function latestCell(report) {
  const rows = (wholeOf(report) ? [wholeOf(report)] : report.places(report.latest)).filter((row) => row.value !== null);
  const values = rows.map((row) => row.value);
  if (!rows.length) return "–";
  const range = rangeText(report, Math.min(...values), Math.max(...values));
  return labelled(report, rows.length > 1 ? range : valueText(report, rows[0]));
}

function notesCell(report) {
  const rows = wholeOf(report) ? [wholeOf(report)] : inExcess(report, report.latest, "");
  return [report.latest.alarms.raised.length > 0 && alarmBadge(), rows.length > 0 && excessBadge(rows[0])];
}

function overviewTable() {
  const ofWhole = (show) => (report) => (wholeOf(report) ? show(wholeOf(report), report) : "–");
  const when = (report) => {
    const span = report.span(report.latest);
    return span.week ? gettext("{date} (week {number})", { date: spanName(span), number: span.week }) : spanName(span);
  };
  const level = (row, report) =>
    report.hasLevels && heightWord(row) ? [heightKey(row), gettext(plainHeight(row))] : "–";
  const trend = (report) =>
    wholeOf(report) ? trendCell(wholeOf(report)) : tallyText(report, report.places(report.latest));
  const scope = (report) => scopeName(report, "");
  const lately = periodText(N_("Last {number} weeks"), N_("Last {number} months"), { number: RECENT });
  return tableBlock(
    [
      { title: stratumTitle(), show: reportLink },
      differs(scope) && { title: gettext("Area"), show: scope, wraps: true, wide: true },
      { title: periodText(N_("Week to"), N_("Month")), show: when, wraps: true, wide: true },
      { title: gettext("Latest"), show: latestCell, wraps: true },
      REPORTS.some((report) => report.hasLevels) && { title: gettext("Level"), show: ofWhole(level), wide: true },
      IS_TREND && { title: lately, show: ofWhole(recentCell), wide: true },
      { title: gettext("Trend"), show: trend, wraps: true },
      DATA.generationTime && {
        title: gettext("R (95% range)"),
        show: ofWhole(reproductionCell),
        wraps: true,
        wide: true,
      },
      { title: gettext("Notes"), show: notesCell, wraps: true, wide: true },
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
    total && !report.rare && places.length > 1 && sentence(tallyText(report, places)),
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
    blocks: [
      differs((own) => own.latest.date) && smallPrint(capitalised(fullSpanName(report.span(period)))),
      paragraph(words),
      alarmsInBrief(report, period),
    ],
    chart: total ? chartBlock(report, total, period, "cases") : areasChart(report),
  };
}
