// The first screen: the situation in plain words.
"use strict";

const isRising = (row) => row.direction > 0;

function scopeName(report, parent) {
  return parent ? report.parentByCode.get(parent).name : (report.areaByCode.get(report.whole)?.name ?? "All areas");
}

function tallyText(report, places) {
  const estimated = places.filter((row) => trendClass(row) !== null);
  if (!estimated.length) return "no area has a trend";
  const rising = estimated.filter(isRising).length;
  const word = report.hasChances ? "growing or likely growing" : "growing";
  return `${rising ? whole(rising) : "none"} of ${counted(estimated.length, "area")} ${rising <= 1 ? "is" : "are"} ${word}`;
}

function rareHeadline(report, week, parent) {
  const [total, places] = [report.total(week, parent), report.places(week, parent)];
  const recent = total?.recent ?? sum(places.map((row) => row.recent));
  const alarms = places.filter((row) => row.alarm).length;
  const cases = IS_ROUNDED
    ? recent
      ? `at least ${whole(recent)} ${report.label}`
      : `no week with ${DATA.rounding} ${report.label} or more`
    : labelled(report, whole(recent));
  const weeks = Math.min(RECENT_WEEKS, report.history(report.areas[0], week).length);
  const raised = alarms ? `${alarms > 1 ? "alarms" : "an alarm"} in ${counted(alarms, "area")}` : "no alarm";
  return `${cases} in the last ${weeks > 1 ? `${weeks} weeks` : "week"}${week.alarms?.judged.length ? `, and ${raised} now` : ""}`;
}

function headline(report, week, parent) {
  const total = report.total(week, parent);
  if (report.rare) return capitalised(rareHeadline(report, week, parent));
  const isKnown = total && (trendClass(total) !== null || total.quiet);
  const verdict = isKnown ? verdictText(total) : tallyText(report, report.places(week, parent));
  return `${capitalised(report.label)}: ${verdict}${week.sagging ? ", but reports seem incomplete" : ""}`;
}

function drawAcross(report, week, places) {
  const size = (test) => places.filter(test).length;
  const sizes = TRENDS.map((_, place) => size((row) => trendClass(row) === place));
  const others = [...new Set(places.filter((row) => trendClass(row) === null).map(statusWord))].sort();
  const without = (word) =>
    `${whole(size((row) => statusWord(row) === word))} ${word === "not reporting" ? word : `with ${word}`}`;
  const before = report.weekBefore(week);
  const risingBefore = before && report.places(before, view.parent).filter(isRising).length;
  const borrowed = size((row) => trendClass(row) !== null && row.flags.includes(BORROWED));
  byId("across").hidden = places.length < 2 || report.rare;
  byId("shares").replaceChildren(
    ...sizes.map((own, place) => element("i", { style: `flex:${own};background:${TREND_COLOURS[place]}` })).reverse(),
  );
  byId("tally").textContent = sentences(
    `${capitalised(tallyText(report, places))}${before && sum(sizes) ? ` (${risingBefore ? whole(risingBefore) : "none"} a week ago)` : ""}.`,
    sizes[0] + sizes[1] &&
      `${whole(sizes[0] + sizes[1])} ${sizes[0] + sizes[1] === 1 ? "is" : "are"} declining${report.hasChances ? " or likely so" : ""}.`,
    sizes[2] && `${whole(sizes[2])} ${sizes[2] === 1 ? "has" : "have"} no clear direction.`,
    borrowed && `In ${whole(borrowed)} the trend is mostly borrowed.`,
    others.length && `No trend: ${others.map(without).join(", ")}.`,
  );
}

function notices(report, week) {
  return [
    week.back > 0 && `This is an earlier week, as it was known on ${longDate(week.knownOn)}.`,
    week.sagging &&
      "The last dates are low in all areas at once, as when reports are still to come. A fall may not be real.",
    IS_ROUNDED &&
      `To protect small counts, all are rounded down to a multiple of ${DATA.rounding}, and “<${DATA.rounding}” means 0 to ` +
        `${DATA.rounding - 1}. Areas that never reach ${DATA.rounding} in a week are counted in the totals only.`,
  ].filter(Boolean);
}

function drawSummary() {
  const { report, week, parent } = view;
  const total = report.total(week, parent);
  const scope = scopeName(report, parent) + (report.wholeIsMean && !parent ? " (mean by population)" : "");
  byId("scope").textContent = [report.name, scope, `week to ${longDate(week.date)}`].filter(Boolean).join(" · ");
  byId("headline").textContent = headline(report, week, parent);
  byId("facts").replaceChildren(...(total ? factsOf(report, total, week) : []));
  byId("notices").replaceChildren(...notices(report, week).map((text) => element("p", { class: "notice" }, text)));
  byId("course").hidden = !total;
  byId("course-title").textContent = scope;
  byId("course-body").replaceChildren(...(total ? [...chartsOf(report, total, week), flagNotes(total)] : []));
  drawAcross(report, week, placesInView());
}
