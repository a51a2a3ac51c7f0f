// Dates in words. A `span` is one week or month of a report's timeline.
"use strict";

const DAY_MS = 86400000;
const MONTHS_IN_YEAR = 12;
const ETHIOPIAN_MONTHS = "Meskerem Tikimt Hidar Tahsas Tir Yekatit Megabit Miyazya Ginbot Sene Hamle Nehase".split(" ");

// `skeleton` names the parts as CLDR does. Months count from 0.
function dateText(skeleton, { system, year, month, day }) {
  const own = system === "ethiopian" && ETHIOPIAN_MONTHS[month];
  const names = Object.entries(LANGUAGE.months).map(([field, all]) => [
    field,
    own ? (field.length > 3 ? own : own.slice(0, 3)) : all[month],
  ]);
  return filled(LANGUAGE.dates[skeleton], { y: year, M: month + 1, d: day, ...Object.fromEntries(names) });
}

const partsOf = (iso) => ({ year: Number(iso.slice(0, 4)), month: iso.slice(5, 7) - 1, day: Number(iso.slice(8)) });
const shortDate = (iso) => dateText("MMMd", partsOf(iso));
const longDate = (iso) => dateText("yMMMd", partsOf(iso));
const monthName = (span) => dateText("MMMM", span);
const daysIn = (span) => 1 + (Date.parse(span.end) - Date.parse(span.start)) / DAY_MS;

// A week goes by its last day, and a month by its name.
const spanName = (span) => (IS_MONTHLY ? dateText("yMMMM", span) : longDate(span.end));
const shortSpanName = (span) => (IS_MONTHLY ? spanName(span) : shortDate(span.end));

// Of the week or month that ends on that day.
function dateName(report, iso) {
  if (!IS_MONTHLY) return longDate(iso);
  const place = report.timeline.end.indexOf(iso);
  return spanName(place < 0 ? partsOf(iso) : report.span(report.latest, place - report.timeline.latest));
}

// Translators: A day's date as it follows "since", where it may need an article that a month's name does not.
const afterSince = (date) => (IS_MONTHLY ? date : pgettext("since", "{date}", { date }));

function fullSpanName(span) {
  const date = spanName(span);
  if (span.system === "ethiopian") {
    const [start, end] = [longDate(span.start), longDate(span.end)];
    return gettext("{date} in the Ethiopian calendar ({start} to {end})", { date, start, end });
  }
  if (IS_MONTHLY) return date;
  const values = { date, number: span.week, year: span.weekYear };
  if (span.weekSystem === "mmwr") return gettext("week to {date} (MMWR week {number} of {year})", values);
  if (span.weekSystem === "iso") return gettext("week to {date} (ISO week {number} of {year})", values);
  return gettext("week to {date}", values);
}

// For an axis with room for so many labels: [offset, text]. `spans` are those of the offsets.
function dateTicks(spans, offsets, room) {
  if (!IS_MONTHLY && offsets.length < 16) {
    const every = Math.ceil(offsets.length / room);
    return offsets
      .map((offset, place) => [offset, shortDate(spans[place].end)])
      .filter(([offset]) => offset % every === 0);
  }
  // A month is marked at its own point, or among weeks at its first day.
  const months = spans
    .map((span, place) => ({
      ...span,
      offset: offsets[place] - (IS_MONTHLY ? 0 : (span.end.slice(8) - 1) / PERIOD.days),
    }))
    .filter((span, place) => IS_MONTHLY || (place && span.month !== spans[place - 1].month));
  const every = [1, 2, 3, 4, 6].find((step) => months.length / step <= room) ?? MONTHS_IN_YEAR;
  return months
    .filter(({ month }) => month % every === 0)
    .map((span, place) => [span.offset, dateText(place && span.month ? "MMM" : "yMMM", span)]);
}
