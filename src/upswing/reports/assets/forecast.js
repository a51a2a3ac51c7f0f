// An area's forecast in words. Where it and the trend point different ways, they say so.
"use strict";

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

// Of a next period that goes against the trend. `resumes` if the later ones go with it again.
function detourWords(isAbove, resumes) {
  const detour = isAbove
    ? periodText(
        N_("Unlike the trend, it has next week above this one"),
        N_("Unlike the trend, it has the next month above this one"),
      )
    : periodText(
        N_("Unlike the trend, it has next week below this one"),
        N_("Unlike the trend, it has the next month below this one"),
      );
  if (!resumes) return sentence(detour);
  return isAbove
    ? gettext("{detour}, before the fall goes on.", { detour })
    : gettext("{detour}, before the rise goes on.", { detour });
}

const turnWords = (isRise) =>
  isRise
    ? periodText(
        N_("It expects the rise to turn within these weeks."),
        N_("It expects the rise to turn within the next three months."),
      )
    : periodText(
        N_("It expects the fall to turn within these weeks."),
        N_("It expects the fall to turn within the next three months."),
      );

function forecastRemark(report, row, period) {
  const medians = comparableMedians(report, row, period);
  const [first, last] = [medians[0], medians.at(-1)];
  const soon = forecastDirection(report, row, period);
  const [next, later] = [moved(report, row.value, first), moved(report, first, last)];
  if (forecastDisagrees(report, row, period)) {
    const trend = gettext(row.trend);
    return sentences(
      soon > 0
        ? gettext("The forecast expects a rise although the trend is {trend}.", { trend })
        : gettext("The forecast expects a fall although the trend is {trend}.", { trend }),
      gettext("They are separate models, so take the direction as unsettled."),
    );
  }
  if (row.direction * next < 0 && !period.holidays) return detourWords(next > 0, row.direction * later > 0);
  if (row.direction * later < 0) return turnWords(row.direction > 0);
  if (row.direction && !soon)
    return row.direction > 0
      ? gettext("It expects less of a rise than the trend does.")
      : gettext("It expects less of a fall than the trend does.");
  const leans = soon && !(period.holidays && soon < 0) && next !== -soon && soon === moved(report, row.value, last);
  if (row.trend !== "not changing" || row.quiet || !leans) return "";
  return soon > 0
    ? gettext("It leans to a rise, though the trend has no clear direction.")
    : gettext("It leans to a fall, though the trend has no clear direction.");
}

function forecastWords(report, row, period) {
  const fan = report.fan(row, period);
  if (!fan)
    return period === report.latest
      ? gettext("There is no forecast, since reports have stopped.")
      : periodText(
          N_("The forecast is shown at the latest week only."),
          N_("The forecast is shown at the latest month only."),
        );
  const range = (quantiles) => rangeText(report, quantiles[0], quantiles[4]);
  const figures = periodText(
    N_("{title}: {first} next week (95% range {firstRange}), and {last} in {number} weeks ({lastRange})."),
    N_("{title}: {first} in {firstDate} (95% range {firstRange}), and {last} in {lastDate} ({lastRange})."),
    {
      title: report.series.deaths ? gettext("Forecast of {label}", { label: labelOf(report) }) : gettext("Forecast"),
      number: fan.length,
      first: rough(report, fan[0][2]),
      firstDate: spanName(report.span(period, 1)),
      firstRange: range(fan[0]),
      last: rough(report, fan.at(-1)[2]),
      lastDate: spanName(report.span(period, fan.length)),
      lastRange: range(fan.at(-1)),
    },
  );
  return sentences(figures, forecastRemark(report, row, period));
}
