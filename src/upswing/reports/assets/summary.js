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
  if (estimated.length === 1) return `the one area with a trend is ${rising ? "" : "not "}${word}`;
  return `${rising ? whole(rising) : "none"} of ${counted(estimated.length, "area")} ${rising <= 1 ? "is" : "are"} ${word}`;
}

function rareHeadline(report, period, parent) {
  const [total, places] = [report.total(period, parent), report.places(period, parent)];
  const recent = total?.recent ?? sum(places.map((row) => row.recent));
  const alarms = report.rowsWithin(period, parent).filter((row) => row.alarm).length;
  const cases = IS_ROUNDED
    ? recent
      ? `at least ${whole(recent)} ${report.label}`
      : say("noPeriodWith", { number: DATA.rounding, label: report.label })
    : labelled(report, whole(recent));
  const number = Math.min(RECENT, report.history(report.areas[0], period).length);
  const raised = alarms ? `${alarms > 1 ? "alarms" : "an alarm"} in ${counted(alarms, "area")}` : "no alarm";
  const lately = say(number > 1 ? "inRecent" : "inLast", {
    amount: cases,
    number,
    date: spanName(report.span(period)),
  });
  return `${lately}${period.alarms?.judged.length ? `, and ${raised} now` : ""}`;
}

function headline(report, period, parent) {
  const total = report.total(period, parent);
  const remark = seasonRemark(report, period, parent).replace(/^./, "; $&");
  const lead = epidemicLead(report, total);
  if (report.rare) return capitalised(`${lead}${rareHeadline(report, period, parent)}${remark}`);
  const isKnown = total && (trendClass(total) !== null || total.quiet);
  const verdict = isKnown ? verdictText(total) : tallyText(report, report.places(period, parent));
  const happened = isKnown && total.recentRate ? `${recentText(total)}; now ` : "";
  const caution = period.sagging ? ", but reports seem incomplete" : "";
  return `${capitalised(report.label)}: ${lead}${happened}${verdict}${caution}${remark}`;
}

function drawAcross(report, period, places) {
  const size = (test) => places.filter(test).length;
  const sizes = TRENDS.map((_, place) => size((row) => trendClass(row) === place));
  const others = [...new Set(places.filter((row) => trendClass(row) === null).map(statusWord))].sort();
  const without = (word) =>
    `${whole(size((row) => statusWord(row) === word))} ${word === "not reporting" ? word : `with ${word}`}`;
  const before = report.periodBefore(period);
  const risingBefore = before && report.places(before, view.parent).filter(isRising).length;
  const borrowed = size((row) => trendClass(row) !== null && row.flags.includes(BORROWED));
  const tally = capitalised(tallyText(report, places));
  byId("across").hidden = places.length < 2 || report.rare;
  byId("shares").replaceChildren(
    ...sizes.map((own, place) => element("i", { style: `flex:${own};background:${TREND_COLOURS[place]}` })).reverse(),
  );
  byId("tally").textContent = sentences(
    before && sum(sizes)
      ? say("tallyBefore", { tally, number: risingBefore ? whole(risingBefore) : "none" })
      : `${tally}.`,
    sizes[0] + sizes[1] &&
      `${whole(sizes[0] + sizes[1])} ${sizes[0] + sizes[1] === 1 ? "is" : "are"} declining${report.hasChances ? " or likely so" : ""}.`,
    sizes[2] && `${whole(sizes[2])} ${sizes[2] === 1 ? "has" : "have"} no clear direction.`,
    borrowed && say("tallyBorrowed", { areas: counted(borrowed, "area") }),
    others.length && `No trend: ${others.map(without).join(", ")}.`,
  );
}

// A sum falls when a large area does not report.
function partialNotice(report, period, parent) {
  const total = report.total(period, parent);
  if (!report.isCount || !total?.flags.includes("partial")) return "";
  const lately = (row) => sum(report.history(row, period).slice(-SPARKLINE_BARS));
  const missing = report.places(period, parent).filter((row) => row.reported === null && lately(row) > 0);
  if (sum(missing.map(lately)) <= NOTABLE * lately(total)) return "";
  const names = missing.sort((one, other) => lately(other) - lately(one)).map((row) => row.label);
  return say("partialTotal", { areas: listed(names) });
}

function notices(report, period, parent) {
  return [
    period.back > 0 && say("earlier", { known: longDate(period.knownOn) }),
    holidayNotice(period),
    noCountryNotice(report, report.total(period, parent), period),
    partialNotice(report, period, parent),
    period.sagging &&
      "The last dates are probably incomplete, so the estimates rest on those before. A real fall would show late.",
    IS_ROUNDED && say("rounded", { number: DATA.rounding, less: DATA.rounding - 1 }),
  ].filter(Boolean);
}

function drawSummary() {
  const { report, period, parent } = view;
  const total = report.total(period, parent);
  const scope = scopeName(report, parent) + (report.wholeIsMean && !parent ? " (mean by population)" : "");
  byId("scope").textContent = [report.name, scope, fullSpanName(report.span(period))].filter(Boolean).join(" · ");
  byId("headline").textContent = headline(report, period, parent);
  byId("facts").replaceChildren(...(total ? factsOf(report, total, period) : []));
  byId("notices").replaceChildren(
    ...notices(report, period, parent).map((text) => element("p", { class: "notice" }, text)),
  );
  byId("course").hidden = !total;
  byId("course-title").textContent = scope;
  byId("course-body").replaceChildren(...(total ? [...chartsOf(report, total, period), flagNotes(total)] : []));
  drawAcross(report, period, placesInView());
}
