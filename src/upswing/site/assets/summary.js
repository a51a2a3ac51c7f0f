// The first screen: the situation in plain words, and the areas to look at first.
"use strict";

const TOP_AREAS = 7;

const isRising = (row) => row.direction > 0;

function scopeName(report, parent) {
  return parent ? report.parentByCode.get(parent).name : (report.areaByCode.get(report.whole)?.name ?? "All areas");
}

function tallyText(report, places) {
  const estimated = places.filter((row) => trendClass(row) !== null);
  if (!estimated.length) return "no area has a trend";
  const rising = estimated.filter(isRising).length;
  return `${rising ? whole(rising) : "none"} of ${counted(estimated.length, "area")} ${rising <= 1 ? "is" : "are"} growing${report.hasChances ? " or likely growing" : ""}`;
}

function rareHeadline(report, week, parent) {
  const [total, places] = [report.total(week, parent), report.places(week, parent)];
  const recent = total?.recent ?? sum(places.map((row) => row.recent));
  const alarms = places.filter((row) => row.alarm).length;
  const cases = IS_ROUNDED ? (recent ? `at least ${whole(recent)} ${report.label}` : `no week with ${DATA.unit} ${report.label} or more`) : labelled(report, whole(recent));
  const weeks = Math.min(RECENT_WEEKS, report.history(report.areas[0], week).length);
  const raised = alarms ? `${alarms > 1 ? "alarms" : "an alarm"} in ${counted(alarms, "area")}` : "no alarm";
  return `${cases} in the last ${weeks > 1 ? `${weeks} weeks` : "week"}${week.alarms?.judged.length ? `, and ${raised} now` : ""}`;
}

function headline(report, week, parent) {
  const total = report.total(week, parent);
  if (report.rare) return capitalised(rareHeadline(report, week, parent));
  const isKnown = total && (trendClass(total) !== null || total.quiet);
  return `${capitalised(report.label)}: ${isKnown ? verdictText(total) : tallyText(report, report.places(week, parent))}${week.sagging ? ", but reports seem incomplete" : ""}`;
}

function drawAcross(report, week, places) {
  const size = (test) => places.filter(test).length;
  const sizes = TRENDS.map((_, place) => size((row) => trendClass(row) === place));
  const others = [...new Set(places.filter((row) => trendClass(row) === null).map(statusWord))].sort();
  const before = report.weekBefore(week);
  const risingBefore = before && report.places(before, view.parent).filter(isRising).length;
  const borrowed = size((row) => trendClass(row) !== null && row.flags.includes(BORROWED));
  byId("across").hidden = places.length < 2 || report.rare;
  byId("shares").replaceChildren(...sizes.map((own, place) => element("i", { style: `flex:${own};background:${TREND_COLOURS[place]}` })).reverse());
  byId("tally").textContent = sentences(
    `${capitalised(tallyText(report, places))}${before && sum(sizes) ? ` (${risingBefore ? whole(risingBefore) : "none"} a week ago)` : ""}.`,
    sizes[0] + sizes[1] && `${whole(sizes[0] + sizes[1])} ${sizes[0] + sizes[1] === 1 ? "is" : "are"} declining${report.hasChances ? " or likely so" : ""}.`,
    sizes[2] && `${whole(sizes[2])} ${sizes[2] === 1 ? "has" : "have"} no clear direction.`,
    borrowed && `In ${whole(borrowed)} the trend is mostly borrowed.`,
    others.length && `No trend: ${others.map((word) => `${whole(size((row) => statusWord(row) === word))} ${word === "not reporting" ? word : `with ${word}`}`).join(", ")}.`,
  );
}

function notices(report, week) {
  return [
    week.back > 0 && `This is an earlier week, as it was known on ${longDate(week.knownOn)}.`,
    week.sagging && "The last dates are low in all areas at once, as when reports are still to come. A fall may not be real.",
    IS_ROUNDED && `To protect small counts, all are rounded down to a multiple of ${DATA.unit}, and “<${DATA.unit}” means 0 to ${DATA.unit - 1}. Areas that never reach ${DATA.unit} in a week are counted in the totals only.`,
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

const pick = (row, figureText, ...notes) =>
  element("li", {}, areaButton(row), element("span", { class: "rise" }, figureText), element("span", { class: "small muted" }, ...notes));

function risingPick(report, week, row) {
  const rise = report.measure === "share" ? `${decimal(row.increase)} pts` : rough(report, row.increase);
  return pick(row, row.increase > 0 ? `+${rise}` : "",
    trendKey(row), `${capitalised(row.trend)}, ${weeklyText(row.rate)} a week `,
    row.alarm && alarmBadge(),
    forecastDisagrees(report, row, week) && badge("forecast falls", "The forecast expects a fall, so the direction is unsettled."),
    ...row.flags.filter((flag) => [BORROWED, "backlog", "catch-up"].includes(flag)).map(flagBadge));
}

// What the list is ordered by, and its items. It holds no area whose trend does not say "growing", unless it says why.
function priorities(report, week, places) {
  const first = (rows, key) => rows.sort((one, other) => key(other) - key(one)).slice(0, TOP_AREAS);
  if (report.rare) {
    const recent = first(places.filter((row) => row.recent > 0), (row) => row.recent);
    const item = (row) => pick(row, `${whole(row.recent)}${IS_ROUNDED ? "+" : ""}`, `${figure(report, row.reported)} in the last week `, row.alarm && alarmBadge());
    return [recent.length ? `By ${report.label} reported in the last ${RECENT_WEEKS} weeks.` : `No area has ${IS_ROUNDED ? `had ${DATA.unit} in a week` : "had a case"} lately.`, recent.map(item)];
  }
  const rising = first(places.filter((row) => isRising(row) && row.increase !== null && row.increase >= 0), (row) => row.increase);
  const rise = IS_TREND ? "the rise in a week if the trend holds" : `the expected rise in incidence ${DATA.method === "outlook" ? "over the coming week" : "per day"}`;
  if (rising.length) return [`Growing areas, by ${rise}.`, rising.map((row) => risingPick(report, week, row))];
  const notable = places.filter((row) => row.alarm || heightClass(row) >= 2);
  const highest = first(notable.length ? notable : places.filter((row) => row.value > 0), (row) => row.value);
  const which = notable.length ? "Of those with a high level or an alarm, these" : "These";
  const item = (row) => pick(row, valueText(report, row), trendKey(row), `${capitalised(verdictText(row))} `, row.alarm && alarmBadge());
  return [`No area is clearly growing.${highest.length ? ` ${which} have the most this week.` : ""}`, highest.map(item)];
}

function drawPriorities() {
  const [note, items] = priorities(view.report, view.week, placesInView());
  byId("top-note").textContent = note;
  byId("top").replaceChildren(...items);
}
