// An area against its earlier years, in words: the usual range, the season, a lasting excess and an epidemic.
"use strict";

const MOST_IN_EXCESS = 5;
const EPIDEMIC_SHARE = 0.25; // of the cases. Where the areas with an epidemic have so many, the headline names them.

const isEpidemic = (row) => row?.unusual === "epidemic";
const hasUsual = (row) => row.usualUpper !== null;

// Of the week or month that ends on that day.
function dateName(report, iso) {
  if (!IS_MONTHLY) return longDate(iso);
  const place = report.timeline.end.indexOf(iso);
  return place < 0
    ? `${MONTH_NAMES.gregorian[iso.slice(5, 7) - 1]} ${iso.slice(0, 4)}`
    : spanName(report.span(report.latest, place - report.timeline.latest));
}

const sinceText = (report, row) =>
  say(hasUsual(row) ? "aboveUsualSince" : "aboveEarlierSince", { date: dateName(report, row.excessSince) });
const usualText = (report, row) => rangeText(report, row.usualLower, row.usualUpper);

const excessWord = (row) => row.unusual && (isEpidemic(row) ? "epidemic" : "above the usual");
const excessBadge = (row) => row.unusual && badge(excessWord(row), say("aboutExcessBadge"), "alarm");

// What the area's figure is set against.
function comparisonWords(report, row) {
  if (hasUsual(row))
    return sentences(
      say(row.hasFewYears ? "roughRange" : "usualRange", { range: usualText(report, row) }),
      row.excessSince && say("aboveItSince", { date: dateName(report, row.excessSince) }),
    );
  if (row.highest === null) return say("tooFewYears");
  const highest = { highest: rough(report, row.highest), date: dateName(report, row.highestDate) };
  return sentences(
    row.excessSince && `${capitalised(sinceText(report, row))}.`,
    say(row.value > row.highest ? "highestYet" : "highestBefore", highest),
    say("tooFewYears"),
  );
}

function seasonWords(report, row) {
  if (row.intensity === null) return "";
  const next = heightClass(row) < HEIGHTS.indexOf("moderate") ? "moderate" : row.intensity === "moderate" && "high";
  return sentences(
    row.phase === "in season" && say("seasonBegan", { date: dateName(report, row.onsetDate) }),
    row.phase === "before" && say("seasonNotBegun"),
    row.phase === "over" && say("seasonOver"),
    next && say("nextLevel", { word: capitalised(next), line: rough(report, row[next]) }),
  );
}

// The start of a headline. Without earlier years, an epidemic may have begun well before it stood out.
const epidemicLead = (report, total) =>
  isEpidemic(total)
    ? `${say(hasUsual(total) ? "epidemicSince" : "epidemic", { date: dateName(report, total.excessSince) })}; `
    : "";

// Its end.
function seasonRemark(report, period, parent) {
  const [total, places] = [report.total(period, parent), report.places(period, parent)];
  if (isEpidemic(total)) return "";
  if (total?.unusual) return sinceText(report, total);
  const epidemics = places.filter(isEpidemic);
  const weight = (rows) => (report.isCount ? sum(rows.map((row) => row.value)) : rows.filter((row) => row.value).length);
  if (epidemics.length && weight(epidemics) >= EPIDEMIC_SHARE * weight(places))
    return say("epidemicIn", { areas: epidemics.length > 1 ? counted(epidemics.length, "area") : epidemics[0].name });
  return total?.phase === "in season" ? say("inSeasonSince", { date: dateName(report, total.onsetDate) }) : "";
}

function excessText(report, row) {
  const against = hasUsual(row)
    ? say("againstUsual", { value: valueText(report, row), range: usualText(report, row) })
    : say("againstEarlier", { value: valueText(report, row), base: rough(report, row.base) });
  return `${against}; ${sinceText(report, row)}`;
}

// The places with an epidemic or a lasting excess, by how far they are above their line.
function inExcess(report, period, parent) {
  const size = (row) => row.value - (row.usualUpper ?? row.base);
  return report
    .places(period, parent)
    .filter((row) => row.unusual)
    .sort((one, other) => isEpidemic(other) - isEpidemic(one) || size(other) - size(one));
}

// "No alarm" must not pass for "nothing is unusual".
function alarmCaveat(report, period, parent) {
  const total = report.total(period, parent);
  if (total?.unusual || inExcess(report, period, parent).length) return say("alarmsMissLasting");
  return report.rowsWithin(period, parent).some(hasUsual) ? "" : say("lastingUnknown");
}

function excessNotes(report, period, parent) {
  const [total, places] = [report.total(period, parent), report.places(period, parent)];
  const [found, judged] = [inExcess(report, period, parent), places.filter(hasUsual).length];
  const isAlone = places.length < 2 && total;
  const ofTotal = total?.excessSince
    ? element(
        "p",
        {},
        total.unusual && element("strong", {}, `${say(isEpidemic(total) ? "anEpidemic" : "aLastingExcess")} `),
        `${isAlone ? "" : `${scopeName(report, parent)}: `}${excessText(report, total)}.`.replace(/^a/, "A"),
      )
    : total && total.value !== null && hasUsual(total) && element("p", {}, say(isAlone ? "notAbove" : "wholeNotAbove"));
  if (isAlone) return [ofTotal].filter(Boolean);
  const item = (row) =>
    element("li", {}, areaButton(row), excessBadge(row), element("span", { class: "small muted" }, excessText(report, row)));
  const key = !found.length ? "noneLasting" : judged ? "areasLasting" : "areasRisen";
  return [
    ofTotal,
    (judged || found.length) && element("p", {}, say(key, { areas: counted(found.length, "area") })),
    element("ul", { class: "findings", id: "excess" }, ...found.slice(0, MOST_IN_EXCESS).map(item)),
    found.length > MOST_IN_EXCESS && element("p", { class: "muted small" }, say("furthestAbove")),
  ].filter(Boolean);
}
