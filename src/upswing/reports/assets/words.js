// One area's week in sentences. Where two of its figures point different ways, they say so.
"use strict";

const NOTABLE = 0.05; // A change of less is "about the same".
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

function verdictText(row) {
  const height = heightWord(row);
  if (row.quiet || !height) return statusWord(row);
  if (trendClass(row) === null) return `${height}, with no trend estimated`;
  if (!row.direction) return `${height}, with no clear direction`;
  return `${height} ${heightClass(row) >= 2 === row.direction > 0 || height === "moderate" ? "and" : "but"} ${row.trend}`;
}

// `isTold` if the plain figure stands above these words already.
function levelWords(report, row, week, isTold) {
  if (row.status === "stale") return "Reports have stopped, which is not a decline.";
  if (row.value === null) return "There is no value for the whole of this week.";
  if (row.value < 0) return `Corrections took back ${whole(-row.value)} more than the week brought.`;
  const range = row.least === null ? "" : ` (95% range ${rangeText(report, row.least, row.most)})`;
  const reported = capitalised(labelled(report, figure(report, row.reported)));
  const perHead = row.per100k && row.isPlace ? `, or ${decimal(row.per100k)} per 100,000` : "";
  const amount = isNowcast(report, row)
    ? `${reported} reported so far, and ${valueText(report, row)} expected once all reports are in${range}.`
    : `${reported} in the week${perHead}.`;
  if (isHidden(row)) return isTold ? "" : amount;
  const earlier = `the ${whole(row.past)} earlier weeks`;
  const rank =
    row.height === 0
      ? `among the lowest of ${earlier}.`
      : `higher than ${row.height === 100 ? "all" : `${row.height}% of`} ${earlier}.`;
  const ranked = isNowcast(report, row) ? `That would be ${rank}` : capitalised(rank);
  return sentences(
    (!isTold || isNowcast(report, row)) && amount,
    row.height === null ? "There are too few earlier weeks to compare with." : ranked,
    row.yearAgo !== null && `A year ago: ${figure(report, row.yearAgo)}.`,
  );
}

function trendWords(report, row) {
  if (row.quiet) return DATA.flagMeanings[row.quiet];
  if (trendClass(row) === null) return `No estimate: ${statusWord(row)}.`;
  const subject = IS_TREND ? "" : "Incidence: ";
  const range = row.lower === null ? "" : `95% range ${weeklyText(row.lower)} to ${weeklyText(row.upper)}`;
  const pace = `${subject}${weeklyText(row.rate)} a week${range && ` (${range})`}${paceText(row) && `, ${paceText(row)} if that lasts`}.`;
  return sentences(
    row.direction || !range ? pace : `It could be going either way: ${range} a week.`,
    row.chance !== null && `The chance of growth is ${chanceText(row.chance)}.`,
    row.flags.includes(BORROWED) && DATA.flagMeanings[BORROWED],
  );
}

// Whether the reports still to come could put this week on either side of the last.
const isOpen = (report, row) =>
  isNowcast(report, row) && row.least !== null && row.least <= row.previous && row.previous <= row.most;

// "up 12%", or for few cases "up 3".
function changeText(report, row) {
  if (
    row.value === null ||
    row.previous === null ||
    Math.min(row.value, row.previous) < 0 ||
    isHidden(row) ||
    (IS_ROUNDED && row.previous === 0)
  )
    return null;
  const difference = row.value - row.previous;
  const way = `${isOpen(report, row) ? "perhaps " : ""}${difference > 0 ? "up" : "down"}`;
  if (!difference) return IS_ROUNDED || !report.isCount ? "about the same" : "the same";
  if (report.isCount && row.previous < FEW) return `${way} ${whole(Math.abs(difference))}`;
  if (!row.previous) return way;
  return Math.abs(difference) < 0.005 * row.previous
    ? "about the same"
    : `${way} ${percent(Math.abs(difference) / row.previous)}`;
}

function changeWords(report, row, week) {
  if (row.value === null || row.previous === null) return "One of the last two weeks has no value.";
  const before = report.weekBefore(week);
  const then = before && report.rows(before)[row.index];
  const reported = report.history(row, week).at(-2);
  const previous = isNowcast(report, { value: row.previous, reported })
    ? `about ${rough(report, row.previous)}`
    : figure(report, reported);
  const late = isNowcast(report, row) ? ", allowing for late reports" : "";
  const open = isOpen(report, row) ? ", which could still reverse that" : "";
  const against =
    trendClass(row) !== null && row.direction && moved(report, row.previous, row.value) === -row.direction;
  return sentences(
    `From ${previous} to ${valueText(report, row)}${late}${open}.`,
    against && `That runs against the trend, which ${IS_TREND ? "weighs more than one week" : "turns later"}.`,
    trendClass(row) === 2 &&
      !isOpen(report, row) &&
      moved(report, row.previous, row.value) &&
      "One week's change is not yet a trend.",
    then && trendClass(then) !== null && then.trend !== row.trend && `A week ago the page said “${statusWord(then)}”.`,
  );
}

// The forecast's direction in the trend's own terms: the next two weeks against the last two.
function forecastDirection(report, row, week) {
  const fan = report.fan(row, week);
  return fan && row.value !== null ? moved(report, row.value + (row.previous ?? row.value), fan[0][2] + fan[1][2]) : 0;
}

const forecastDisagrees = (report, row, week) => row.direction * forecastDirection(report, row, week) < 0;

function forecastWords(report, row, week) {
  const fan = report.fan(row, week);
  if (!fan)
    return week === report.latest
      ? "There is no forecast, since reports have stopped."
      : "The forecast is shown at the latest week only.";
  const at = (ahead) => `${rough(report, fan[ahead][2])} ${ahead ? `in ${ahead + 1} weeks` : "next week"}`;
  const range = (ahead) => rangeText(report, fan[ahead][0], fan[ahead][4]);
  const [first, last] = [fan[0][2], fan.at(-1)[2]];
  const way = (sign) => (sign > 0 ? "rise" : "fall");
  const soon = forecastDirection(report, row, week);
  const [next, later] = [moved(report, row.value, first), moved(report, first, last)];
  const title = report.series.deaths ? `Forecast of ${report.label}` : "Forecast";
  let remark = "";
  if (forecastDisagrees(report, row, week)) {
    remark = `The forecast expects a ${way(soon)} although the trend is ${row.trend}. They are separate models, so take the direction as unsettled.`;
  } else if (row.direction * next < 0) {
    const resumes = row.direction * later > 0 ? `, before the ${way(later)} goes on` : "";
    remark = `Unlike the trend, it has next week ${next > 0 ? "above" : "below"} this one${resumes}.`;
  } else if (row.direction * later < 0) {
    remark = `It expects the ${way(row.direction)} to turn within these weeks.`;
  } else if (row.direction && !soon) {
    remark = `It expects less of a ${way(row.direction)} than the trend does.`;
  } else if (
    row.trend === "not changing" &&
    !row.quiet &&
    soon &&
    next !== -soon &&
    soon === moved(report, row.value, last)
  ) {
    remark = `It leans to a ${way(soon)}, though the trend has no clear direction.`;
  }
  return sentences(
    `${title}: ${at(0)} (95% range ${range(0)}), and ${at(fan.length - 1)} (${range(fan.length - 1)}).`,
    remark,
  );
}
