// One area's period in sentences. Where two of its figures point different ways, they say so.
"use strict";

const NOTABLE = IS_MONTHLY ? 0.1 : 0.05; // A change of less is "about the same".
const FEW = 20; // Below so many cases, a percentage says more than is known.

const isNowcast = (report, row) =>
  row.value !== null &&
  Math.abs(row.value - row.reported) > 0.01 * Math.abs(row.reported) &&
  rough(report, row.value) !== rough(report, row.reported);
const valueText = (report, row) =>
  isNowcast(report, row) ? `about ${rough(report, row.value)}` : figure(report, row.reported);
const chanceText = (chance) => (chance > 0.99 ? "over 99%" : chance < 0.01 ? "under 1%" : percent(chance));

// -1, 0 or 1. Small counts must differ by more than chance would make them.
function moved(report, from, to) {
  if (from === null || to === null) return 0;
  const least = Math.max(NOTABLE * Math.abs(from), report.isCount ? Math.sqrt(Math.abs(from)) : 0);
  return Math.abs(to - from) > least ? Math.sign(to - from) : 0;
}

// Before its season a disease is "low". One that has no season is at its baseline most of the time.
const plainHeight = (row) => (heightWord(row) === "baseline" ? (row.phase ? "low" : "at baseline") : heightWord(row));

function verdictText(row) {
  const height = plainHeight(row);
  if (row.quiet || !height) return statusWord(row);
  if (trendClass(row) === null) return `${height}, with no trend estimated`;
  if (!row.direction) return `${height}, with no clear direction`;
  return `${height} ${isHigh(row) === row.direction > 0 || row.intensity === "moderate" ? "and" : "but"} ${row.trend}`;
}

// `isTold` if the plain figure stands above these words already.
function levelWords(report, row, period, isTold) {
  const date = spanName(report.span(period));
  if (row.status === "stale") return "Reports have stopped, which is not a decline.";
  if (row.isUnreported) return flagMeaning(UNREPORTED);
  if (row.value === null) return say("noValue", { date });
  if (row.value < 0) return say("takenBack", { number: whole(-row.value) });
  const range = row.least === null ? "" : ` (95% range ${rangeText(report, row.least, row.most)})`;
  const reported = capitalised(labelled(report, figure(report, row.reported)));
  const perHead = row.per100k && row.isPlace ? `, or ${decimal(row.per100k)} per 100,000` : "";
  const amount = isNowcast(report, row)
    ? `${reported} reported so far, and ${valueText(report, row)} expected once all reports are in${range}.`
    : `${say("amount", { amount: reported, date })}${perHead}.`;
  if (isHidden(row)) return isTold ? "" : amount;
  return sentences(
    (!isTold || isNowcast(report, row)) && amount,
    comparisonWords(report, row),
    !report.rare && seasonWords(report, row),
    row.yearAgo !== null && `A year ago: ${figure(report, row.yearAgo)}.`,
    row.category && say("category", { word: row.category }),
  );
}

// What has happened, if that is clear.
function recentText(row, withPace) {
  if (row.recentRate === null || row.quiet) return "";
  if (!row.recentRate) return say("steady");
  const change = percent(Math.abs(Math.expm1(PERIOD.days * row.recentRate)));
  return say(row.recentRate > 0 ? "rose" : "fell", { pace: withPace ? say("recentPace", { change }) : "" });
}

function trendWords(report, row) {
  if (row.quiet) return flagMeaning(row.quiet);
  if (trendClass(row) === null) return `No estimate: ${statusWord(row)}.`;
  const subject = IS_TREND ? "" : "Incidence: ";
  const [lower, upper] = [growthPercent(row.lower), growthPercent(row.upper)];
  const range = row.lower === null ? "" : `95% range ${lower} to ${upper}`;
  const pace = `${subject}${growthText(row.rate)}${range && ` (${range})`}${paceText(row) && `, ${paceText(row)} if that lasts`}.`;
  const [happened, now] = [recentText(row, true), row.direction || !range ? pace : say("eitherWay", { lower, upper })];
  return sentences(
    happened ? `${capitalised(happened)}. Now ${now[0].toLowerCase()}${now.slice(1)}` : now,
    row.chance !== null && `The chance of growth is ${chanceText(row.chance)}.`,
    row.flags.includes(BORROWED) && flagMeaning(BORROWED),
  );
}

// Whether the reports still to come could put this period on either side of the last.
const isOpen = (report, row) =>
  isNowcast(report, row) && row.least !== null && row.least <= row.comparable && row.comparable <= row.most;

// "up 12%", or for few cases "up 3". Months of unequal length are compared per day.
function changeText(report, row, period) {
  if (
    row.value === null ||
    row.previous === null ||
    Math.min(row.value, row.previous) < 0 ||
    isHidden(row) ||
    (IS_ROUNDED && row.previous === 0)
  )
    return null;
  if (period.sagging) return null;
  if (isBlurred(row, period)) return say("blurred");
  const [reported, difference] = [row.value - row.previous, row.value - row.comparable];
  const way = `${isOpen(report, row) ? "perhaps " : ""}${difference > 0 ? "up" : "down"}`;
  const isFew = report.isCount && row.previous < FEW;
  if (!difference || (isFew && !reported)) return IS_ROUNDED || !report.isCount ? "about the same" : "the same";
  if (isFew) return difference / reported > 0.5 ? `${way} ${whole(Math.abs(reported))}` : "about the same";
  if (!row.previous) return way;
  // Rounding may take as much from a count as a short month does.
  if (Math.abs(difference) < Math.max(0.005 * row.comparable, IS_ROUNDED ? DATA.rounding : 0)) return "about the same";
  const change = `${way} ${percent(Math.abs(difference) / row.comparable)}`;
  if (pastHolidays(period).length) return say("afterHoliday", { change });
  return difference === reported ? change : `daily average ${change}`;
}

function changeWords(report, row, period) {
  if (row.value === null || row.previous === null) return say("oneMissing");
  if (period.sagging) return "Too little has been reported to compare.";
  const before = report.periodBefore(period);
  const then = before && report.rows(before)[row.index];
  const reported = report.history(row, period).at(-2);
  const previous = isNowcast(report, { value: row.previous, reported })
    ? `about ${rough(report, row.previous)}`
    : figure(report, reported);
  const earlier = report.span(period, -1);
  const late = isNowcast(report, row) ? ", allowing for late reports" : "";
  const open = isOpen(report, row) ? ", which could still reverse that" : "";
  const way = isBlurred(row, period) ? 0 : moved(report, row.comparable, row.value);
  const against = trendClass(row) !== null && row.direction && way === -row.direction;
  return sentences(
    `${say("fromTo", { from: previous, before: earlier.monthName, to: valueText(report, row) })}${late}${open}.`,
    earlier.length !== report.span(period).length &&
      row.previous >= FEW &&
      say("unequalMonths", { before: daysIn(earlier), now: daysIn(report.span(period)) }),
    isBlurred(row, period) && say("blurredBy", { names: listed(pastHolidays(period).map(({ name }) => name)) }),
    against && (IS_TREND ? say("againstTrend") : "That runs against the trend, which turns later."),
    trendClass(row) === 2 && !isOpen(report, row) && way && say("notYetTrend"),
    then && trendClass(then) !== null && then.trend !== row.trend && say("saidBefore", { word: statusWord(then) }),
  );
}

// The forecast's medians, for periods like the chosen one.
const comparableMedians = (report, row, period) =>
  report.fan(row, period)?.map((quantiles, place) => report.rescaled(quantiles[2], period, place + 1));

// The forecast's direction in the trend's own terms: the next two periods against the last two.
function forecastDirection(report, row, period) {
  const medians = comparableMedians(report, row, period);
  return medians && row.value !== null
    ? moved(report, row.value + (row.comparable ?? row.value), medians[0] + medians[1])
    : 0;
}

const forecastDisagrees = (report, row, period) => row.direction * forecastDirection(report, row, period) < 0;

function forecastWords(report, row, period) {
  const fan = report.fan(row, period);
  if (!fan)
    return period === report.latest ? "There is no forecast, since reports have stopped." : say("forecastAtLatest");
  const range = (ahead) => rangeText(report, fan[ahead][0], fan[ahead][4]);
  const medians = comparableMedians(report, row, period);
  const [first, last] = [medians[0], medians.at(-1)];
  const way = (sign) => (sign > 0 ? "rise" : "fall");
  const soon = forecastDirection(report, row, period);
  const [next, later] = [moved(report, row.value, first), moved(report, first, last)];
  const title = report.series.deaths ? `Forecast of ${report.label}` : "Forecast";
  let remark = "";
  if (forecastDisagrees(report, row, period)) {
    remark = `The forecast expects a ${way(soon)} although the trend is ${row.trend}. They are separate models, so take the direction as unsettled.`;
  } else if (row.direction * next < 0 && !period.holidays) {
    const resumes = row.direction * later > 0 ? `, before the ${way(later)} goes on` : "";
    remark = `${say(next > 0 ? "nextAbove" : "nextBelow")}${resumes}.`;
  } else if (row.direction * later < 0) {
    remark = say(row.direction > 0 ? "riseTurns" : "fallTurns");
  } else if (row.direction && !soon) {
    remark = `It expects less of a ${way(row.direction)} than the trend does.`;
  } else if (
    row.trend === "not changing" &&
    !row.quiet &&
    !(period.holidays && soon < 0) &&
    soon &&
    next !== -soon &&
    soon === moved(report, row.value, last)
  ) {
    remark = `It leans to a ${way(soon)}, though the trend has no clear direction.`;
  }
  return sentences(
    say("forecast", {
      title,
      number: fan.length,
      first: rough(report, fan[0][2]),
      firstDate: spanName(report.span(period, 1)),
      firstRange: range(0),
      last: rough(report, fan.at(-1)[2]),
      lastDate: spanName(report.span(period, fan.length)),
      lastRange: range(fan.length - 1),
    }),
    remark,
  );
}
