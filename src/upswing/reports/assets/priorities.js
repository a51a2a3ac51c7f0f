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

function risingPick(report, week, row) {
  const rise = report.measure === "share" ? `${decimal(row.increase)} pts` : rough(report, row.increase);
  return pick(
    row,
    row.increase > 0 ? `+${rise}` : "",
    trendKey(row),
    `${capitalised(row.trend)}, ${weeklyText(row.rate)} a week `,
    row.alarm && alarmBadge(),
    forecastDisagrees(report, row, week) &&
      badge("forecast falls", "The forecast expects a fall, so the direction is unsettled."),
    ...row.flags.filter((flag) => [BORROWED, "backlog", "catch-up"].includes(flag)).map(flagBadge),
  );
}

// What the list is ordered by, and its items. It holds no area whose trend does not say "growing", unless it says why.
function priorities(report, week, places) {
  const first = (rows, key) => rows.sort((one, other) => key(other) - key(one)).slice(0, TOP_AREAS);
  if (report.rare) {
    const recent = first(
      places.filter((row) => row.recent > 0),
      (row) => row.recent,
    );
    const item = (row) =>
      pick(
        row,
        `${whole(row.recent)}${IS_ROUNDED ? "+" : ""}`,
        `${figure(report, row.reported)} in the last week `,
        row.alarm && alarmBadge(),
      );
    return [
      recent.length
        ? `By ${report.label} reported in the last ${RECENT_WEEKS} weeks.`
        : `No area has ${IS_ROUNDED ? `had ${DATA.rounding} in a week` : "had a case"} lately.`,
      recent.map(item),
    ];
  }
  const rising = first(
    places.filter((row) => isRising(row) && row.increase !== null && row.increase >= 0),
    (row) => row.increase,
  );
  const rise = IS_TREND
    ? "the rise in a week if the trend holds"
    : `the expected rise in incidence ${DATA.method === "outlook" ? "over the coming week" : "per day"}`;
  if (rising.length) return [`Growing areas, by ${rise}.`, rising.map((row) => risingPick(report, week, row))];
  const notable = places.filter((row) => row.alarm || heightClass(row) >= 2);
  const highest = first(notable.length ? notable : places.filter((row) => row.value > 0), (row) => row.value);
  const which = notable.length ? "Of those with a high level or an alarm, these" : "These";
  const item = (row) =>
    pick(row, valueText(report, row), trendKey(row), `${capitalised(verdictText(row))} `, row.alarm && alarmBadge());
  return [
    `No area is clearly growing.${highest.length ? ` ${which} are the highest this week.` : ""}`,
    highest.map(item),
  ];
}

function drawPriorities() {
  const [note, items] = priorities(view.report, view.week, placesInView());
  byId("top-note").textContent = note;
  byId("top").replaceChildren(...items);
}
