// The first screen: the situation in plain words.
"use strict";

const LATELY = 12; // periods: those of a table's small bars

const isRising = (row) => row.direction > 0;

function scopeName(report, parent) {
  if (parent) return report.parentByCode.get(parent).name;
  return report.areaByCode.get(report.whole)?.name ?? gettext("All areas");
}

function scopeTitle(report, parent) {
  const name = scopeName(report, parent);
  return report.wholeIsMean && !parent ? gettext("{name} (mean by population)", { name }) : name;
}

const subjectLine = (report, period, place) =>
  [report.title, place, fullSpanName(report.span(period))].filter(Boolean).join(" · ");
const scopeLine = (report, period, parent) => subjectLine(report, period, scopeTitle(report, parent));

function dateLine(period, credit) {
  const values = { date: longDate(period.date), known: longDate(period.knownOn), credit };
  return period.knownOn === period.date
    ? gettext("Data to {date}. Source: {credit}", values)
    : gettext("Data to {date}, as known on {known}. Source: {credit}", values);
}

function tallyText(report, places) {
  const estimated = places.filter((row) => trendClass(row) !== null);
  if (!estimated.length) return gettext("no area has a trend");
  const rising = estimated.filter(isRising).length;
  const trend = report.hasChances ? gettext("growing or likely growing") : gettext("growing");
  if (estimated.length === 1)
    return rising
      ? gettext("the one area with a trend is {trend}", { trend })
      : gettext("the one area with a trend is not {trend}", { trend });
  const areas = areaCount(estimated.length);
  return rising
    ? ngettext("{number} of {areas} is {trend}", "{number} of {areas} are {trend}", rising, { areas, trend })
    : gettext("none of {areas} is {trend}", { areas, trend });
}

function recentAmount(report, recent) {
  if (!IS_ROUNDED) return labelled(report, whole(recent));
  if (recent) return labelled(report, gettext("at least {number}", { number: whole(recent) }));
  const amount = labelled(report, whole(DATA.rounding));
  return periodText(N_("no week with {amount} or more"), N_("no month with {amount} or more"), { amount });
}

const inLastPeriod = (amount, date) =>
  periodText(N_("{amount} in the last week"), N_("{amount} in {date}"), { amount, date });

function rareHeadline(report, period, parent) {
  const [total, places] = [report.total(period, parent), report.places(period, parent)];
  const amount = recentAmount(report, total?.recent ?? sum(places.map((row) => row.recent)));
  const number = Math.min(RECENT, report.history(report.areas[0], period).length);
  const lately =
    number > 1
      ? periodText(N_("{amount} in the last {number} weeks"), N_("{amount} in the last {number} months"), {
          amount,
          number,
        })
      : inLastPeriod(amount, spanName(report.span(period)));
  if (!period.alarms?.judged.length) return lately;
  const alarms = report.rowsWithin(period, parent).filter((row) => row.alarm).length;
  return alarms
    ? ngettext("{lately}, and an alarm in {number} area now", "{lately}, and alarms in {number} areas now", alarms, {
        lately,
      })
    : gettext("{lately}, and no alarm now", { lately });
}

function headline(report, period, parent) {
  const total = report.total(period, parent);
  const [lead, remark] = [epidemicLead(report, period, parent), seasonRemark(report, total, period)];
  // After an epidemic in some of the areas, what is said of the whole must not seem to be said of them.
  const ofWhole = (text) => (lead && !isEpidemic(total) ? gettext("overall, {text}", { text }) : text);
  if (report.rare) return capitalised(clauses(lead, ofWhole(clauses(rareHeadline(report, period, parent), remark))));
  const isKnown = total && (trendClass(total) !== null || total.quiet);
  const happened = isKnown && !total.quiet && total.recentRate && recentText(total);
  let verdict = isKnown ? verdictText(total) : tallyText(report, report.places(period, parent));
  if (happened) verdict = gettext("now {verdict}", { verdict });
  if (period.sagging) verdict = gettext("{verdict}, but reports seem incomplete", { verdict });
  const rest = clauses(happened, verdict, remark);
  return captioned(capitalised(labelOf(report)), clauses(lead, isKnown ? ofWhole(rest) : rest));
}

// How many places have each trend.
const trendSizes = (places) => TRENDS.map((_, place) => places.filter((row) => trendClass(row) === place).length);

function withoutTrendText(places, word) {
  const [number, reason] = [whole(places.filter((row) => statusWord(row) === word).length), gettext(word)];
  return word === "not reporting"
    ? gettext("{number} not reporting", { number })
    : gettext("{number} with {reason}", { number, reason });
}

// Empty where there are no trends to count.
function acrossWords(report, period, parent) {
  const places = report.places(period, parent);
  if (places.length < 2 || report.rare) return "";
  const sizes = trendSizes(places);
  const [falling, open] = [sizes[0] + sizes[1], sizes[2]];
  const others = [...new Set(places.filter((row) => trendClass(row) === null).map(statusWord))].sort();
  const reasons = others.map((word) => withoutTrendText(places, word)).join(LANGUAGE.list.between);
  const before = report.periodBefore(period);
  const risingBefore = before && report.places(before, parent).filter(isRising).length;
  const borrowed = places.filter((row) => trendClass(row) !== null && row.flags.includes(BORROWED)).length;
  const tally = capitalised(tallyText(report, places));
  return sentences(
    before && sum(sizes)
      ? periodText(N_("{tally} ({number} a week ago)."), N_("{tally} ({number} a month ago)."), {
          tally,
          number: risingBefore ? whole(risingBefore) : pgettext("areas", "none"),
        })
      : sentence(tally),
    falling &&
      (report.hasChances
        ? ngettext("{number} is declining or likely so.", "{number} are declining or likely so.", falling)
        : ngettext("{number} is declining.", "{number} are declining.", falling)),
    open && ngettext("{number} has no clear direction.", "{number} have no clear direction.", open),
    borrowed &&
      gettext("In {areas} the local figures say little, so the trend is mainly that of the wider area.", {
        areas: areaCount(borrowed),
      }),
    reasons && gettext("No trend: {reasons}.", { reasons }),
  );
}

// A sum falls when a large area does not report.
function partialNotice(report, period, parent) {
  const total = report.total(period, parent);
  if (!report.isCount || !total?.flags.includes("partial")) return "";
  const lately = (row) => sum(report.history(row, period).slice(-LATELY));
  const missing = report.places(period, parent).filter((row) => row.reported === null && lately(row) > 0);
  if (sum(missing.map(lately)) <= NOTABLE * lately(total)) return "";
  const names = listed(missing.sort((one, other) => lately(other) - lately(one)).map((row) => row.label));
  return gettext("The total lacks a report from {names}, so it is too low, and a fall may not be real.", { names });
}

const saggingNotice = () => gettext("The last dates are probably incomplete, so the estimates rest on those before.");

function notices(report, period, parent) {
  return [
    period.back > 0 &&
      periodText(
        N_("This is an earlier week, as it was known on {known}."),
        N_("This is an earlier month, as it was known on {known}."),
        { known: longDate(period.knownOn) },
      ),
    holidayNotice(period),
    noCountryNotice(report, report.total(period, parent), period),
    partialNotice(report, period, parent),
    period.sagging && sentences(saggingNotice(), gettext("A real fall would show late.")),
    IS_ROUNDED &&
      periodText(
        N_(
          "To protect small counts, all are rounded down to a multiple of {number}, and “<{number}” means 0 to {less}. Areas that never reach {number} in a week are counted in the totals only.",
        ),
        N_(
          "To protect small counts, all are rounded down to a multiple of {number}, and “<{number}” means 0 to {less}. Areas that never reach {number} in a month are counted in the totals only.",
        ),
        { number: DATA.rounding, less: DATA.rounding - 1 },
      ),
  ].filter(Boolean);
}
