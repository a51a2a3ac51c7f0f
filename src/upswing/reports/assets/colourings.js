// What the map can show.
"use strict";

// Doubling times of 1, 2, 4 and 8 periods part the classes.
const DOUBLING_LIMITS = [1, 2, 4, 8].map((periods) => periods * (IS_MONTHLY ? 1 : PERIOD.days));
const DOUBLING_LABELS = DOUBLING_LIMITS.map((limit, place) =>
  place ? `${DOUBLING_LIMITS[place - 1]}–${limit}` : `under ${limit}`,
);

function doublingClass(row) {
  const steps = DOUBLING_LIMITS.filter((limit) => doublingTime(row.rate) < limit).length;
  return trendClass(row) === null ? null : 4 + (paceText(row) ? row.direction * steps : 0);
}

// Round class limits that span all periods, so that a colour means the same wherever the slider is.
function roundLimits(report, valueOf) {
  const nearTheTop = (period) => {
    const values = report
      .places(period)
      .map(valueOf)
      .filter((value) => value > 0);
    return values.sort((one, other) => one - other)[Math.floor(0.97 * values.length)] ?? 0;
  };
  const high = Math.max(...report.periods.map(nearTheTop)) || 100;
  const ladder = Array.from({ length: 24 }, (_, power) =>
    [1, 2, 5].map((digit) => Number(`${digit}e${power - 8}`)),
  ).flat();
  const top = Math.max(
    5,
    ladder.findLastIndex((limit) => limit <= high),
  );
  return ladder.slice(top - 5, top + 1);
}

function valueColouring(report) {
  const valueOf = (row) => (report.hasRates ? row.per100k : row.value);
  const limits = roundLimits(report, valueOf).filter(
    (limit) => !report.isCount || report.hasRates || limit >= DATA.rounding,
  );
  const short = (limit) =>
    limit.toLocaleString("en-US", { notation: "compact", maximumSignificantDigits: 1 }) +
    (report.measure === "share" ? "%" : "");
  return {
    name: report.hasRates ? "Per 100,000" : say("thisPeriod"),
    title: seriesTitle(report) + (report.hasRates ? ", per 100,000 people" : ""),
    colours: SEQUENTIAL.slice(0, limits.length + 1),
    labels: [`under ${short(limits[0] ?? DATA.rounding)}`, ...limits.map((limit) => `${short(limit)}+`)],
    classOf: (row) =>
      valueOf(row) === null || isHidden(row) ? null : limits.filter((limit) => valueOf(row) >= limit).length,
    whyNot: (row) => whyNoValue(row) ?? (isHidden(row) ? "too few cases" : "no population"),
  };
}

function recentColouring(report) {
  const limits = [1, 2, 5, 20].map((limit) => limit * DATA.rounding);
  const span = (limit, next) => (next === limit + 1 ? `${limit}` : next ? `${limit}–${next - 1}` : `${limit} or more`);
  return {
    name: `Recent ${report.label}`,
    title: say("recentTitle", { label: capitalised(report.label), number: RECENT }),
    colours: ["#e3e6ea", ...SEQUENTIAL.slice(3)],
    labels: [
      IS_ROUNDED ? `none of ${DATA.rounding}+` : "none",
      ...limits.map((limit, place) => span(limit, limits[place + 1])),
    ],
    classOf: (row) => (row.recent === null ? null : limits.filter((limit) => row.recent >= limit).length),
    whyNot: whyNoValue,
    sizeOf: (row) => row.recent,
  };
}

// What a report's map can show. It opens with the first.
function colouringsOf(report) {
  const trend = {
    name: "Trend",
    title: "Trend",
    colours: TREND_COLOURS,
    labels: TREND_WORDS,
    classOf: trendClass,
    whyNot: statusWord,
    isTrend: true,
  };
  const height = {
    name: "Level",
    title: say("levelTitle"),
    colours: HEIGHT_COLOURS,
    labels: HEIGHTS,
    classOf: heightClass,
    whyNot: (row) => whyNoValue(row) ?? (isHidden(row) ? "too few cases" : "too little history"),
  };
  const doubling = {
    ...trend,
    name: "Doubling time",
    title: say("doublingTitle"),
    colours: DIVERGING,
    labels: [...DOUBLING_LABELS, "slow or unclear", ...[...DOUBLING_LABELS].reverse()],
    classOf: doublingClass,
  };
  report.colourings ??= new Map(
    Object.entries(
      report.rare
        ? { recent: recentColouring(report), trend }
        : { trend, ...(report.hasLevels && { level: height }), rate: valueColouring(report), doubling },
    ),
  );
  return report.colourings;
}
