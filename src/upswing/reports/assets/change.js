// The change between the last two periods, in words. Where it runs against the trend, they say so.
"use strict";

// Whether the reports still to come could put this period on either side of the last.
const isOpen = (report, row) =>
  isNowcast(report, row) && row.least !== null && row.least <= row.comparable && row.comparable <= row.most;

// "up 12%", or for few cases "up 3". Months of unequal length are compared per day. Null if it is too small to tell.
function movement(report, row, period) {
  const [reported, difference] = [row.value - row.previous, row.value - row.comparable];
  const hedged = (change) => (isOpen(report, row) ? gettext("perhaps {change}", { change }) : change);
  if (report.isCount && row.previous < FEW) {
    if (difference / reported <= 0.5) return null;
    const number = whole(Math.abs(reported));
    return hedged(difference > 0 ? gettext("up {number}", { number }) : gettext("down {number}", { number }));
  }
  if (!row.previous) return hedged(gettext("up"));
  // Rounding may take as much from a count as a short month does.
  if (Math.abs(difference) < Math.max(0.005 * row.comparable, IS_ROUNDED ? DATA.rounding : 0)) return null;
  const share = percent(Math.abs(difference) / row.comparable);
  const change = hedged(difference > 0 ? gettext("up {share}", { share }) : gettext("down {share}", { share }));
  if (pastHolidays(period).length) return gettext("{change} after allowing for a holiday", { change });
  return difference === reported ? change : gettext("daily average {change}", { change });
}

// Its `text`, and its `kind`: "moved", "same" or "blurred". Null if it is not known.
function lastChange(report, row, period) {
  if (row.value === null || row.previous === null || Math.min(row.value, row.previous) < 0) return null;
  if (isHidden(row) || (IS_ROUNDED && row.previous === 0) || period.sagging) return null;
  if (isBlurred(row, period)) return { kind: "blurred", text: gettext("unclear, because of a holiday") };
  const isSame = row.value === row.comparable || (report.isCount && row.previous < FEW && row.value === row.previous);
  const text = !isSame && movement(report, row, period);
  if (text) return { kind: "moved", text };
  return {
    kind: "same",
    text: isSame && report.isCount && !IS_ROUNDED ? gettext("the same") : gettext("about the same"),
  };
}

function lastTwoWords(report, row, period) {
  const reported = report.history(row, period).at(-2);
  const change = periodText(N_("From {from} to {to}"), N_("From {from} in {month} to {to}"), {
    from: valueText(report, { value: row.previous, reported }),
    month: monthName(report.span(period, -1)),
    to: valueText(report, row),
  });
  if (isOpen(report, row))
    return gettext("{change}, allowing for late reports, which could still reverse that.", { change });
  return isNowcast(report, row) ? gettext("{change}, allowing for late reports.", { change }) : sentence(change);
}

function changeWords(report, row, period) {
  if (row.value === null || row.previous === null)
    return periodText(N_("One of the last two weeks has no value."), N_("One of the last two months has no value."));
  if (period.sagging) return gettext("Too little has been reported to compare.");
  const then = report.periodBefore(period) && report.rows(report.periodBefore(period))[row.index];
  const [earlier, latest] = [report.span(period, -1), report.span(period)];
  const way = isBlurred(row, period) ? 0 : moved(report, row.comparable, row.value);
  const against = trendClass(row) !== null && row.direction && way === -row.direction;
  return sentences(
    lastTwoWords(report, row, period),
    earlier.length !== latest.length &&
      row.previous >= FEW &&
      gettext("The months have {before} and {now} days, so they are compared per day.", {
        before: daysIn(earlier),
        now: daysIn(latest),
      }),
    isBlurred(row, period) &&
      gettext("{holidays} may account for the difference.", { holidays: holidayNames(pastHolidays(period)) }),
    against &&
      (IS_TREND
        ? periodText(
            N_("That runs against the trend, which weighs more than one week."),
            N_("That runs against the trend, which weighs more than one month."),
          )
        : gettext("That runs against the trend, which turns later.")),
    trendClass(row) === 2 &&
      !isOpen(report, row) &&
      way &&
      periodText(N_("One week's change is not yet a trend."), N_("One month's change is not yet a trend.")),
    then &&
      trendClass(then) !== null &&
      then.trend !== row.trend &&
      periodText(N_("A week ago the page said “{word}”."), N_("A month ago the page said “{word}”."), {
        word: statusText(then),
      }),
  );
}
