// The holidays that touch a period's figures.
"use strict";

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

function holidayList(holidays, key) {
  const words = ({ name, date, change }) =>
    say(key, { name, date: shortDate(date), change: signed(change, percent(Math.abs(change))) });
  return listed(holidays.map(words), Infinity);
}

function holidayNotice(period) {
  const [learnt, unknown] = [true, false].map((own) => holidaysOf(period).filter(({ isLearnt }) => isLearnt === own));
  return sentences(
    learnt.length && say("holidaysLearnt", { holidays: holidayList(learnt, "holidayEffect") }),
    unknown.length && say("holidaysUnknown", { holidays: holidayList(unknown, "holidayDate") }),
    period.holidays && say(IS_TREND ? "holidayAllowed" : "holidayPartlyAllowed"),
  );
}

// Of a fall in the week of a holiday that this place may or may not keep.
const noCountryNotice = (report, total, period) =>
  period.holidaysNotAssumed.length > 0 &&
  total &&
  moved(report, total.comparable, total.value) < 0 &&
  say("notAssumed", { holidays: listed(period.holidaysNotAssumed) });
