// One area's level and trend in sentences.
"use strict";

const NOTABLE = IS_MONTHLY ? 0.1 : 0.05; // A change of less is "about the same".
const FEW = 20; // Below so many cases, a percentage says more than is known.

const isNowcast = (report, row) =>
  row.value !== null &&
  Math.abs(row.value - row.reported) > 0.01 * Math.abs(row.reported) &&
  rough(report, row.value) !== rough(report, row.reported);
const valueText = (report, row) =>
  isNowcast(report, row) ? approximate(report, row.value) : figure(report, row.reported);
const chanceText = (chance) =>
  chance > 0.99 ? gettext("over 99%") : chance < 0.01 ? gettext("under 1%") : percent(chance);
const categoryWords = (row) =>
  row?.category && gettext("The publisher calls it “{word}”, by its own thresholds.", { word: row.category });

// -1, 0 or 1. Small counts must differ by more than chance would make them.
function moved(report, from, to) {
  if (from === null || to === null) return 0;
  const least = Math.max(NOTABLE * Math.abs(from), report.isCount ? Math.sqrt(Math.abs(from)) : 0);
  return Math.abs(to - from) > least ? Math.sign(to - from) : 0;
}

// Before its season a disease is "low". One that has no season is at its baseline most of the time.
const plainHeight = (row) =>
  heightWord(row) === "baseline" ? (row.phase ? "low" : N_("at baseline")) : heightWord(row);

function verdictText(row) {
  if (row.quiet || !plainHeight(row)) return statusText(row);
  const values = { level: gettext(plainHeight(row)), trend: statusText(row) };
  if (trendClass(row) === null) return gettext("{level}, with no trend estimated", values);
  if (!row.direction) return gettext("{level}, with no clear direction", values);
  return isHigh(row) === row.direction > 0 || row.intensity === "moderate"
    ? gettext("{level} and {trend}", values)
    : gettext("{level} but {trend}", values);
}

function amountWords(report, row, period) {
  const reported = capitalised(labelled(report, figure(report, row.reported)));
  const expected = valueText(report, row);
  if (isNowcast(report, row)) {
    const values = { reported, expected, range: row.least !== null && rangeText(report, row.least, row.most) };
    return values.range
      ? gettext(
          "{reported} reported so far, and {expected} expected once all reports are in (95% range {range}).",
          values,
        )
      : gettext("{reported} reported so far, and {expected} expected once all reports are in.", values);
  }
  const date = spanName(report.span(period));
  const amount = periodText(N_("{amount} in the week"), N_("{amount} in {date}"), { amount: reported, date });
  return row.per100k && row.isPlace
    ? gettext("{amount}, or {rate} per 100,000.", { amount, rate: decimal(row.per100k) })
    : sentence(amount);
}

// A sum of rounded counts is a lower bound.
function yearWords(report, row, period) {
  if (row.yearTotal === null || row.yearTotal < (IS_ROUNDED ? 1 : 0)) return "";
  const total = IS_ROUNDED ? gettext("at least {number}", { number: whole(row.yearTotal) }) : whole(row.yearTotal);
  const { year, since } = period.yearSoFar;
  if (!since) return gettext("Reported so far in {year}: {total}.", { year, total });
  const date = afterSince(IS_MONTHLY ? dateName(report, since.end) : longDate(since.start));
  return gettext("Reported since {date}: {total}.", { date, total });
}

// `isTold` if the plain figure stands above these words already.
function levelWords(report, row, period, isTold) {
  if (row.status === "stale") return gettext("Reports have stopped, which is not a decline.");
  if (row.isUnreported) return flagMeaning(UNREPORTED);
  if (row.value === null)
    return periodText(N_("There is no value for the whole of this week."), N_("There is no value for {date}."), {
      date: spanName(report.span(period)),
    });
  if (row.value < 0)
    return periodText(
      N_("Corrections took back {number} more than the week brought."),
      N_("Corrections took back {number} more than the month brought."),
      { number: whole(-row.value) },
    );
  if (isHidden(row)) return isTold ? "" : amountWords(report, row, period);
  return sentences(
    (!isTold || isNowcast(report, row)) && amountWords(report, row, period),
    comparisonWords(report, row),
    !report.rare && seasonWords(report, row),
    row.yearAgo !== null && gettext("A year ago: {value}.", { value: figure(report, row.yearAgo) }),
    yearWords(report, row, period),
    categoryWords(row),
  );
}

// For a headline: a clear rise or fall that has happened.
const recentText = (row) =>
  row.recentRate > 0
    ? periodText(N_("rose over the last four weeks"), N_("rose over the last three months"))
    : periodText(N_("fell over the last four weeks"), N_("fell over the last three months"));

function recentWords(row) {
  if (row.recentRate === null) return "";
  if (!row.recentRate)
    return periodText(N_("Steady over the last four weeks."), N_("Steady over the last three months."));
  const change = percent(Math.abs(Math.expm1(PERIOD.days * row.recentRate)));
  return row.recentRate > 0
    ? periodText(
        N_("Rose about {change} a week over the last four weeks."),
        N_("Rose about {change} a month over the last three months."),
        { change },
      )
    : periodText(
        N_("Fell about {change} a week over the last four weeks."),
        N_("Fell about {change} a month over the last three months."),
        { change },
      );
}

// `isAfterPast` if it follows what has happened.
function growthWords(row, isAfterPast) {
  const ends = row.lower !== null && fromTo(growthPercent(row.lower), growthPercent(row.upper));
  if (ends && !row.direction) {
    const range = perPeriod(ends);
    return isAfterPast
      ? gettext("Now it could be going either way: 95% range {range}.", { range })
      : gettext("It could be going either way: 95% range {range}.", { range });
  }
  const [rate, pace] = [ends ? withRange(growthText(row.rate), ends) : growthText(row.rate), paceText(row)];
  const growth = pace ? gettext("{rate}, {pace} if that lasts", { rate, pace }) : rate;
  if (isAfterPast) return gettext("Now {growth}.", { growth });
  return IS_TREND ? sentence(growth) : gettext("Incidence: {growth}.", { growth });
}

const hasReproduction = (row) => row.reproduction !== null && trendClass(row) !== null;

const reproductionRange = (row) => fromTo(fixed(row.reproductionLower, 2), fixed(row.reproductionUpper, 2));
const reproductionWords = (row) =>
  gettext("R is about {number} (95% range {range}).", {
    number: fixed(row.reproduction, 2),
    range: reproductionRange(row),
  });

function trendWords(report, row) {
  if (row.quiet) return flagMeaning(row.quiet);
  if (trendClass(row) === null) return gettext("No estimate: {reason}.", { reason: statusText(row) });
  return sentences(
    recentWords(row),
    growthWords(row, row.recentRate !== null),
    row.chance !== null && gettext("The chance of growth is {chance}.", { chance: chanceText(row.chance) }),
    hasReproduction(row) && reproductionWords(row),
    row.flags.includes(BORROWED) && flagMeaning(BORROWED),
  );
}
