// Where to look first.
"use strict";

const TOP_AREAS = 7;

const pick = (row, figureText, ...notes) =>
  element(
    "li",
    {},
    areaButton(row),
    element("span", { class: "rise" }, figureText),
    element("span", { class: "small muted" }, ...notes),
  );

function risingPick(report, period, row) {
  const rise = report.measure === "share" ? `${decimal(row.increase)} pts` : rough(report, row.increase);
  return pick(
    row,
    row.increase > 0 ? `+${rise}` : "",
    trendKey(row),
    `${capitalised(row.trend)}, ${growthText(row.rate)} `,
    row.alarm && alarmBadge(),
    excessBadge(row),
    forecastDisagrees(report, row, period) &&
      badge("forecast falls", "The forecast expects a fall, so the direction is unsettled."),
    ...row.flags.filter((flag) => [BORROWED, "backlog", "catch-up"].includes(flag)).map(flagBadge),
  );
}

// What the list is ordered by, and its items. It holds no area whose trend does not say "growing", unless it says why.
function priorities(report, period, places) {
  const first = (rows, key) => rows.sort((one, other) => key(other) - key(one)).slice(0, TOP_AREAS);
  const date = spanName(report.span(period));
  if (report.rare) {
    const recent = first(
      places.filter((row) => row.recent > 0),
      (row) => row.recent,
    );
    const item = (row) =>
      pick(
        row,
        `${whole(row.recent)}${IS_ROUNDED ? "+" : ""}`,
        `${say(row.isUnreported ? "noReport" : "inLast", { amount: figure(report, row.reported), date })} `,
        row.alarm && alarmBadge(),
      );
    return [
      recent.length
        ? say("byRecent", { label: report.label, number: RECENT })
        : IS_ROUNDED
          ? say("noAreaWith", { number: DATA.rounding })
          : "No area has had a case lately.",
      recent.map(item),
    ];
  }
  const rising = first(
    places.filter((row) => isRising(row) && row.increase !== null && row.increase >= 0),
    (row) => row.increase,
  );
  const order = IS_TREND
    ? say("byRise")
    : `Growing areas, by the expected rise in incidence ${DATA.method === "outlook" ? "over the coming week" : "per day"}.`;
  if (rising.length) return [order, rising.map((row) => risingPick(report, period, row))];
  const notable = places.filter((row) => row.alarm || row.unusual || isHigh(row));
  const highest = first(notable.length ? notable : places.filter((row) => row.value > 0), (row) => row.value);
  const which = say(notable.length ? "highestNotable" : "highest", { date });
  const item = (row) =>
    pick(row, valueText(report, row), verdictKey(row), `${capitalised(verdictText(row))} `, row.alarm && alarmBadge());
  return [sentences("No area is clearly growing.", highest.length && which), highest.map(item)];
}

function drawPriorities() {
  const [note, items] = priorities(view.report, view.period, placesInView());
  byId("priorities").hidden = placesInView().length < 2;
  byId("top-note").textContent = note;
  byId("top").replaceChildren(...items);
}
