// The holidays that touch a period's figures.
"use strict";

const NOISE_PERIODS = { least: 6, most: 26 };
const PACE_PERIODS = 3;
const MAD_TO_SD = 1.48;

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

const holidayNames = (holidays) => listed(holidays.map(({ name }) => name));

function holidayText({ name, date, change, isLearnt }) {
  const values = { name, date: shortDate(date), change: signed(change, percent(Math.abs(change))) };
  return isLearnt ? gettext("{name} ({date}, about {change})", values) : `${name} (${values.date})`;
}

function holidayNotice(period) {
  const [learnt, unknown] = [true, false].map((own) => {
    const texts = holidaysOf(period).filter(({ isLearnt }) => isLearnt === own);
    return listed(texts.map(holidayText), Infinity);
  });
  return sentences(
    learnt && gettext("To judge by earlier years, holidays move these figures: {holidays}.", { holidays: learnt }),
    unknown &&
      gettext("{holidays} may move these figures, by an amount that the data have yet to show.", { holidays: unknown }),
    period.holidays &&
      (IS_TREND
        ? gettext("The trend, the forecast and the alarms allow for this.")
        : gettext("The forecast and the alarms allow for this, but the trend may not.")),
  );
}

const middleOf = (values) => [...values].sort((one, other) => one - other)[values.length >> 1];

// Whether the last change fell short of the pace before it by more than the series' ordinary noise, if that is known.
function isSuddenFall(report, row, period) {
  const values = report.expected(row, period).slice(-NOISE_PERIODS.most);
  const changes = values.slice(1).map((value, place) => Math.log(value / values[place]));
  const surprises = changes
    .slice(PACE_PERIODS)
    .map((change, place) => change - middleOf(changes.slice(place, place + PACE_PERIODS)));
  const noise = surprises.slice(0, -1).filter(Number.isFinite).map(Math.abs);
  return noise.length < NOISE_PERIODS.least || surprises.at(-1) < -2 * MAD_TO_SD * middleOf(noise);
}

// Of a fall in the week of a holiday that this place may or may not keep.
const noCountryNotice = (report, total, period) =>
  period.holidaysNotAssumed.length > 0 &&
  total &&
  moved(report, total.comparable, total.value) < 0 &&
  isSuddenFall(report, total, period) &&
  gettext(
    "If {holidays} is kept here, this week's fall may not be real. No country is known, and these data have not shown such a dip, so it is not allowed for: give --country.",
    { holidays: listed(period.holidaysNotAssumed) },
  );
