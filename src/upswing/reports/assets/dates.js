// Dates in words. A `span` is one week or month of a report's timeline.
"use strict";

const DAY_MS = 86400000;

const abbreviated = (name) => name.slice(0, 3);
const monthOf = (iso) => abbreviated(MONTH_NAMES.gregorian[iso.slice(5, 7) - 1]);
const shortDate = (iso) => `${Number(iso.slice(8))} ${monthOf(iso)}`;
const longDate = (iso) => `${shortDate(iso)} ${iso.slice(0, 4)}`;
const daysIn = (span) => 1 + (Date.parse(span.end) - Date.parse(span.start)) / DAY_MS;

// A week goes by its last day, and a month by its name.
const spanName = (span) => (IS_MONTHLY ? `${span.monthName} ${span.year}` : longDate(span.end));
const shortSpanName = (span) => (IS_MONTHLY ? spanName(span) : shortDate(span.end));

function fullSpanName(span) {
  const date = say("scope", { date: spanName(span) });
  return span.system === "ethiopian"
    ? say("ethiopianMonth", { date, start: longDate(span.start), end: longDate(span.end) })
    : date;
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
  const every = [1, 2, 3, 4, 6].find((step) => months.length / step <= room) ?? MONTH_NAMES.gregorian.length;
  return months
    .filter(({ month }) => month % every === 0)
    .map((span, place) => [span.offset, abbreviated(span.monthName) + (place && span.month ? "" : ` ${span.year}`)]);
}
