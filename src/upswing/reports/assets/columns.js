// The table of every area, or of the totals: its columns and its order.
"use strict";

const PAGE_SIZE = 15;
const UNREMARKABLE = ["nowcast", "few releases", "short history", ...QUIET_FLAGS]; // true of all areas, or in another column

const heightCell = (row) => (heightWord(row) ? [heightKey(row), gettext(heightWord(row))] : "–");
// A sum of rounded counts is a lower bound.
const atLeast = (total) => (IS_ROUNDED && total !== null ? (total ? `${whole(total)}+` : "–") : whole(total));
const trendCell = (row) => [trendKey(row), statusText(row)];

// `key` is what a column sorts by. Paper leaves out the `extra` ones, and phones the `wide` ones too.
function areaColumns(report, period, ofTotals) {
  const number = (title, key, text, more) => ({
    title,
    key,
    show: (row) => text(key(row), row),
    number: true,
    ...more,
  });
  const inUnits = (value) => figure(report, value);
  return [
    { title: gettext("Area"), key: (row) => row.name, show: (row) => areaLink(row, row.name), text: true },
    !ofTotals &&
      report.parents.length > 1 && {
        title: builtIn(report.parentTitle),
        key: (row) => row.parentName,
        show: (row) => row.parentName,
        text: true,
        wide: true,
      },
    report.hasPopulations && number(gettext("Population"), (row) => row.population, whole, { extra: true }),
    period.vaccinated &&
      number(
        gettext("Vaccinated"),
        (row) => row.vaccinated,
        (value) => (value === null ? "–" : withPercentSign(whole(value))),
        { extra: true },
      ),
    report.rare &&
      number(
        periodText(N_("In {number} weeks"), N_("In {number} months"), { number: RECENT }),
        (row) => row.recent,
        atLeast,
        { first: true },
      ),
    number(period.expected ? gettext("Reported") : thisPeriod(), (row) => row.reported, inUnits, {
      first: !period.expected,
    }),
    period.expected &&
      number(
        gettext("Expected once complete"),
        (row) => row.value,
        (value, row) => (isNowcast(report, row) ? rough(report, value) : inUnits(row.reported)),
        { first: true },
      ),
    report.hasRates &&
      number(
        gettext("Per 100,000"),
        (row) => row.per100k,
        (value, row) => (isHidden(row) ? "–" : decimal(value)),
        { wide: true },
      ),
    period.yearTotal && number(yearTitle(report, period), (row) => row.yearTotal, atLeast, { extra: true }),
    report.series.deaths &&
      number(
        gettext("Deaths"),
        (row) => row.deaths,
        (value) => figure(report, value, "deaths"),
        { extra: true },
      ),
    {
      title: periodText(N_("Last {number} weeks"), N_("Last {number} months"), { number: LATELY }),
      show: (row) => ({ sparkline: [report, row, period] }),
      isGraphic: true,
      wide: true,
    },
    report.hasLevels && {
      title: gettext("Level"),
      key: heightClass,
      show: heightCell,
      wide: true,
    },
    period.category && {
      title: gettext("Publisher's level"),
      key: (row) => row.category,
      show: (row) => row.category ?? "–",
      text: true,
      wide: true,
    },
    {
      title: gettext("Trend"),
      key: (row) => (trendClass(row) === null ? null : (row.chance ?? row.rate)),
      show: trendCell,
    },
    !report.rare &&
      number(
        periodText(N_("Growth per week"), N_("Growth per month")),
        (row) => (row.direction ? row.rate : null),
        (rate) => (rate === null ? "–" : growthPercent(rate)),
        { wide: true },
      ),
    DATA.generationTime &&
      number(
        "R",
        (row) => (row.direction && hasReproduction(row) ? row.reproduction : null),
        (value) => (value === null ? "–" : fixed(value, 2)),
        { wide: true },
      ),
    {
      title: gettext("Notes"),
      show: (row) => [
        row.alarm && alarmBadge(),
        excessBadge(row),
        ...row.flags.filter((flag) => !UNREMARKABLE.includes(flag)).map(flagBadge),
      ],
    },
  ].filter(Boolean);
}

function yearTitle(report, period) {
  const { year, since } = period.yearSoFar;
  if (!since) return gettext("In {year}", { year });
  return gettext("Since {date}", {
    date: afterSince(IS_MONTHLY ? dateName(report, since.end) : shortDate(since.start)),
  });
}

function areasTitle(report) {
  const title = report.isCount ? seriesTitle(report) : capitalised(labelOf(report));
  return report.isSingle ? title : gettext("{title}, in each area", { title });
}

function sortedRows(rows, { key, text: isText }, descending) {
  return rows.sort((one, other) => {
    if (one.isStopped !== other.isStopped) return one.isStopped ? 1 : -1;
    const [first, second] = [key(one), key(other)];
    if (first === null || second === null) return (first === null) - (second === null);
    return (descending ? -1 : 1) * (isText ? alphabetically(first, second) : first - second);
  });
}

// Of the rows from that place on.
function pageNote(place, all, ofTotals) {
  if (!all) return gettext("No area matches");
  const shown = fromTo(whole(place + 1), whole(Math.min(place + PAGE_SIZE, all)));
  return ofTotals
    ? ngettext("{shown} of {number} total", "{shown} of {number} totals", all, { shown })
    : ngettext("{shown} of {number} area", "{shown} of {number} areas", all, { shown });
}
