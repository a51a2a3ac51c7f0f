// Where to look first.
"use strict";

const TOP_AREAS = 7;

const pick = (row, figure, ...notes) => ({ name: [areaLink(row)], figure, notes });
const topBy = (rows, key) => rows.sort((one, other) => key(other) - key(one)).slice(0, TOP_AREAS);

function risingPick(report, period, row) {
  // Translators: Percentage points.
  const points = gettext("{number} pts", { number: decimal(row.increase) });
  const rise = report.measure === "share" ? points : rough(report, row.increase);
  return pick(
    row,
    row.increase > 0 ? `+${rise}` : "",
    trendKey(row),
    `${capitalised(gettext(row.trend))}, ${growthText(row.rate)} `,
    row.alarm && alarmBadge(),
    excessBadge(row),
    forecastDisagrees(report, row, period) &&
      badge(gettext("forecast falls"), gettext("The forecast expects a fall, so the direction is unsettled.")),
    ...row.flags.filter((flag) => [BORROWED, "backlog", "catch-up"].includes(flag)).map(flagBadge),
  );
}

function risingOrder() {
  if (DATA.method === "outlook")
    return gettext("Growing areas, by the expected rise in incidence over the coming week.");
  if (!IS_TREND) return gettext("Growing areas, by the expected rise in incidence per day.");
  return periodText(
    N_("Growing areas, by the rise in a week if the trend holds."),
    N_("Growing areas, by the rise in a month if the trend holds."),
  );
}

function recentPriorities(report, date, places) {
  const recent = places.filter((row) => row.recent > 0);
  const latest = (row) =>
    row.isUnreported
      ? periodText(N_("No report in the last week"), N_("No report for {date}"), { date })
      : inLastPeriod(figure(report, row.reported), date);
  const item = (row) =>
    pick(row, `${whole(row.recent)}${IS_ROUNDED ? "+" : ""}`, `${latest(row)} `, row.alarm && alarmBadge());
  const order = periodText(
    N_("By {label} reported in the last {number} weeks."),
    N_("By {label} reported in the last {number} months."),
    { label: labelOf(report), number: RECENT },
  );
  const none = IS_ROUNDED
    ? periodText(N_("No area has had {number} in a week lately."), N_("No area has had {number} in a month lately."), {
        number: DATA.rounding,
      })
    : gettext("No area has had a case lately.");
  return [recent.length ? order : none, topBy(recent, (row) => row.recent).map(item)];
}

function highestPriorities(report, date, places) {
  const notable = places.filter((row) => row.alarm || row.unusual || isHigh(row));
  const rows = topBy(notable.length ? notable : places.filter((row) => row.value > 0), (row) => row.value);
  const which = notable.length
    ? periodText(
        N_("Of those with a high level or an alarm, these are the highest this week."),
        N_("Of those with a high level or an alarm, these are the highest in {date}."),
        { date },
      )
    : periodText(N_("These are the highest this week."), N_("These are the highest in {date}."), { date });
  const item = (row) =>
    pick(row, valueText(report, row), verdictKey(row), `${capitalised(verdictText(row))} `, row.alarm && alarmBadge());
  return [sentences(gettext("No area is clearly growing."), rows.length && which), rows.map(item)];
}

// What the list is ordered by, and its items. It holds no area whose trend does not say "growing", unless it says why.
function priorities(report, period, places) {
  const date = spanName(report.span(period));
  if (report.rare) return recentPriorities(report, date, places);
  const rising = places.filter((row) => isRising(row) && row.increase !== null && row.increase >= 0);
  if (!rising.length) return highestPriorities(report, date, places);
  return [risingOrder(), topBy(rising, (row) => row.increase).map((row) => risingPick(report, period, row))];
}

// None for a single series.
function priorityBlocks(report, period, parent) {
  const places = report.places(period, parent);
  if (places.length < 2) return [];
  const [order, items] = priorities(report, period, places);
  return [smallPrint(order), listBlock("top", items, true)];
}
