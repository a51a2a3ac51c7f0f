// The holidays that touch a period's figures.
"use strict";

const SLIGHT_EFFECT = 0.05;

const holidaysOf = (period) => period.holidays?.near ?? [];
const pastHolidays = (period) => holidaysOf(period).filter(({ isPast }) => isPast);

// Whether a holiday could account for the change between the last two periods. Its effect is known only roughly.
function isBlurred(row, period) {
  if (!pastHolidays(period).length || row.value === null || !(row.previous > 0)) return false;
  if (row.value <= 0) return true;
  const { variance } = period.holidays;
  const [reported, allowed] = [Math.log(row.value / row.previous), Math.log(row.value / row.comparable)];
  return reported * allowed <= 0 || Math.abs(allowed) < 2 * Math.sqrt(variance[0] + variance[-1]);
}

function holidayWords({ name, date, change, isLearnt }) {
  const key =
    Math.abs(change) < SLIGHT_EFFECT
      ? "holidayUnknown"
      : !isLearnt
        ? "holidayAssumed"
        : change < 0
          ? "holidayLowers"
          : "holidayRaises";
  return say(key, { name, date: shortDate(date), change: percent(Math.abs(change)) });
}

const holidayNotice = (period) =>
  holidaysOf(period).length > 0 &&
  sentences(...holidaysOf(period).map(holidayWords), say(IS_TREND ? "holidayAllowed" : "holidayPartlyAllowed"));
