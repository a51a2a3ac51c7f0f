// An area against its earlier years, in words: the usual range, the season, a lasting excess and an epidemic.
"use strict";

const MOST_IN_EXCESS = 5;
const EPIDEMIC_CASES = 10;
const EPIDEMIC_SHARE = 0.25; // of the cases. Where the areas with an epidemic have so many, the headline names them.

const isEpidemic = (row) => row?.unusual === "epidemic";
const hasUsual = (row) => row.usualUpper !== null;
const excessDate = (report, row) => afterSince(dateName(report, row.excessSince));
const usualText = (report, row) => rangeText(report, row.usualLower, row.usualUpper);

function sinceText(report, row) {
  const date = excessDate(report, row);
  return hasUsual(row)
    ? gettext("above the usual range since {date}", { date })
    : gettext("far above its earlier level since {date}", { date });
}

const excessWord = (row) => row.unusual && (isEpidemic(row) ? gettext("epidemic") : gettext("above the usual"));
const excessBadge = (row) =>
  row.unusual &&
  badge(
    excessWord(row),
    gettext("Above the area's usual range, and either high or lasting; or far above its own earlier level."),
    true,
  );

// What the area's figure is set against.
function comparisonWords(report, row) {
  if (hasUsual(row)) {
    const range = usualText(report, row);
    return sentences(
      row.hasFewYears
        ? gettext("The usual range for the time of year, from few earlier seasons, is {range}.", { range })
        : gettext("The usual range for the time of year is {range}.", { range }),
      row.excessSince && gettext("It has been above that range since {date}.", { date: excessDate(report, row) }),
    );
  }
  const tooFewYears = gettext("There are too few earlier years to say what is usual.");
  if (row.highest === null) return tooFewYears;
  return sentences(
    row.excessSince && sentence(sinceText(report, row)),
    row.value > row.highest
      ? periodText(N_("It is the highest week so far."), N_("It is the highest month so far."))
      : periodText(
          N_("The highest so far was {highest}, in the week to {date}."),
          N_("The highest so far was {highest}, in {date}."),
          { highest: rough(report, row.highest), date: dateName(report, row.highestDate) },
        ),
    tooFewYears,
  );
}

function seasonWords(report, row) {
  if (row.intensity === null) return "";
  const next = heightClass(row) < HEIGHTS.indexOf("moderate") ? "moderate" : row.intensity === "moderate" && "high";
  const word = next && capitalised(gettext(next));
  return sentences(
    row.phase === "in season" &&
      periodText(N_("The season began in the week to {date}."), N_("The season began in {date}."), {
        date: dateName(report, row.onsetDate),
      }),
    row.phase === "before" && gettext("It is below the level at which the season begins."),
    row.phase === "over" && gettext("The season is over."),
    next && gettext("“{word}” begins at {line}.", { word, line: rough(report, row[next]) }),
  );
}

// The start of a headline. Without earlier years, an epidemic may have begun well before it stood out.
function epidemicLead(report, period, parent) {
  const [total, places] = [report.total(period, parent), report.places(period, parent)];
  if (isEpidemic(total))
    return hasUsual(total)
      ? gettext("an epidemic since {date}", { date: excessDate(report, total) })
      : gettext("an epidemic");
  const epidemics = places.filter(isEpidemic);
  const weight = (rows) =>
    report.isCount ? sum(rows.map((row) => row.value)) : rows.filter((row) => row.value).length;
  if (!epidemics.length || weight(epidemics) < EPIDEMIC_SHARE * weight(places)) return "";
  return epidemics.length > 1
    ? gettext("an epidemic in {areas}", { areas: areaCount(epidemics.length) })
    : gettext("an epidemic in {name}", { name: epidemics[0].name });
}

// The span of the chart's peak, if that was an epidemic that is over. Its range's middle stands for the usual.
function pastEpidemic(report, total, period) {
  const values = report.history(total, period).slice(-PERIOD.spans.chart);
  const peak = Math.max(...values);
  const offset = values.lastIndexOf(peak) + 1 - values.length;
  const [lower, upper] = report.usual(total, period, offset);
  if (!offset || total.excessSince || [upper, total.high, total.value].includes(null)) return null;
  const least = Math.max(total.high, lower + upper + DATA.rounding - 1, report.isCount ? EPIDEMIC_CASES : 0);
  return peak >= least && peak > upper ? report.span(period, offset) : null;
}

// Its end.
function seasonRemark(report, total, period) {
  if (isEpidemic(total)) return "";
  if (total?.unusual) return sinceText(report, total);
  const peak = total && pastEpidemic(report, total, period);
  if (peak)
    return periodText(
      N_("an earlier epidemic peaked in the week to {date}"),
      N_("an earlier epidemic peaked in {date}"),
      { date: spanName(peak) },
    );
  if (total?.phase !== "in season") return "";
  return gettext("in season since {date}", { date: afterSince(dateName(report, total.onsetDate)) });
}

function excessText(report, row) {
  const value = valueText(report, row);
  const against = hasUsual(row)
    ? gettext("{value}, against a usual {range}", { value, range: usualText(report, row) })
    : gettext("{value}, up from a low of {base}", { value, base: rough(report, row.base) });
  return clauses(against, sinceText(report, row));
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
  if (report.total(period, parent)?.unusual || inExcess(report, period, parent).length)
    return gettext("An alarm is for a sudden rise, and stops when a high level lasts.");
  if (report.rowsWithin(period, parent).some(hasUsual)) return "";
  return gettext(
    "That means no sudden rise. Without two earlier years, the page cannot tell whether the level itself is unusual.",
  );
}

// `scope` names the total, unless it is the only series.
function totalExcess(report, total, scope) {
  if (total.excessSince) {
    const lead = isEpidemic(total) ? gettext("An epidemic.") : gettext("A lasting excess.");
    const text = scope ? `${captioned(scope, excessText(report, total))}.` : sentence(excessText(report, total));
    return paragraph(total.unusual && strong(`${lead} `), text);
  }
  if (total.value === null || !hasUsual(total)) return null;
  return paragraph(
    scope
      ? gettext("The total is not above the usual range for the time of year.")
      : gettext("It is not above the usual range for the time of year."),
  );
}

function excessBlocks(report, period, parent) {
  const [total, places] = [report.total(period, parent), report.places(period, parent)];
  if (total && places.length < 2) return [totalExcess(report, total, null)].filter(Boolean);
  const [found, judged] = [inExcess(report, period, parent), places.some(hasUsual)];
  const areas = areaCount(found.length);
  const none = periodText(
    N_("No area has been above its usual range for four weeks in a row."),
    N_("No area has been above its usual range for two months in a row."),
  );
  const some = judged
    ? gettext("With an epidemic or a lasting excess: {areas}.", { areas })
    : gettext("Far above the earlier level: {areas}.", { areas });
  const item = (row) => ({ name: [areaLink(row), excessBadge(row)], notes: [excessText(report, row)] });
  return [
    total && totalExcess(report, total, scopeName(report, parent)),
    found.length ? paragraph(some) : judged && paragraph(none),
    listBlock("excess", found.slice(0, MOST_IN_EXCESS).map(item)),
    found.length > MOST_IN_EXCESS &&
      smallPrint(gettext("These are the furthest above. The site's table marks them all.")),
  ].filter(Boolean);
}
