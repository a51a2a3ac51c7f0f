// What the map can show, and the words that go with it.
"use strict";

const MOST_OFF_MAP = 5;

const orMore = (number) => gettext("{number} or more", { number: whole(number) });

// Doubling times of 1, 2, 4 and 8 periods part the classes.
const DOUBLING_LIMITS = [1, 2, 4, 8].map((periods) => periods * (IS_MONTHLY ? 1 : PERIOD.days));
const under = (limit) => gettext("under {limit}", { limit });
const DOUBLING_LABELS = DOUBLING_LIMITS.map((limit, place) =>
  place ? `${DOUBLING_LIMITS[place - 1]}–${limit}` : under(limit),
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
  const short = (limit) => (report.measure === "share" ? withPercentSign(compact(limit, 1)) : compact(limit, 1));
  return {
    name: report.hasRates ? gettext("Per 100,000") : thisPeriod(),
    title: report.hasRates ? rateTitle(report) : seriesTitle(report),
    namesLabel: true,
    colours: SEQUENTIAL.slice(0, limits.length + 1),
    labels: [under(short(limits[0] ?? DATA.rounding)), ...limits.map((limit) => `${short(limit)}+`)],
    classOf: (row) =>
      valueOf(row) === null || isHidden(row) ? null : limits.filter((limit) => valueOf(row) >= limit).length,
    whyNot: (row) => whyNoValue(row) ?? (isHidden(row) ? "too few cases" : "no population"),
  };
}

function recentColouring(report) {
  const limits = [1, 2, 5, 20].map((limit) => limit * DATA.rounding);
  const span = (limit, next) => (next === limit + 1 ? `${limit}` : next ? `${limit}–${next - 1}` : orMore(limit));
  const label = labelOf(report);
  return {
    name: capitalised(gettext("Recent {label}", { label })),
    title: periodText(
      N_("{label} reported in the last {number} weeks"),
      N_("{label} reported in the last {number} months"),
      { label: capitalised(label), number: RECENT },
    ),
    namesLabel: true,
    colours: ["#e3e6ea", ...SEQUENTIAL.slice(3)],
    labels: [
      IS_ROUNDED ? gettext("none of {number}+", { number: DATA.rounding }) : pgettext("cases", "none"),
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
    name: gettext("Trend"),
    title: gettext("Trend"),
    colours: TREND_COLOURS,
    labels: TREND_WORDS.map((word) => gettext(word)),
    classOf: trendClass,
    whyNot: statusWord,
    isTrend: true,
  };
  const height = {
    name: gettext("Level"),
    title: periodText(
      N_("This week against the area's own earlier seasons"),
      N_("This month against the area's own earlier seasons"),
    ),
    colours: HEIGHT_COLOURS,
    labels: HEIGHTS.map((word) => gettext(word)),
    classOf: heightClass,
    whyNot: (row) => whyNoValue(row) ?? (isHidden(row) ? "too few cases" : "too little history"),
  };
  const doubling = {
    ...trend,
    name: gettext("Doubling time"),
    title: periodText(N_("← days to halve  ·  days to double →"), N_("← months to halve  ·  months to double →")),
    // On an image the legend wraps, and the arrows of the title would point at nothing.
    imageTitle: gettext("Doubling or halving time"),
    imageNote: periodText(
      N_("Blue for days to halve, red for days to double."),
      N_("Blue for months to halve, red for months to double."),
    ),
    colours: DIVERGING,
    labels: [...DOUBLING_LABELS, gettext("slow or unclear"), ...[...DOUBLING_LABELS].reverse()],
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

// Each shape that the view paints, with its row and its class, if it has one; and the legend's further keys.
function painting(report, period, parent, colouring) {
  const { areas, unreported } = DATA.maps[report.map];
  const rows = new Map(report.rows(period).map((row) => [row.code, row]));
  const codes = Object.keys(areas);
  const shapes = codes
    .map((code) => rows.get(code))
    .filter((row) => row && (!parent || row.parent === parent))
    .map((row) => {
      const place = colouring.classOf(row);
      if (place === null) return { row, reason: colouring.whyNot(row) };
      const isHatched = colouring.isTrend && row.flags.includes(BORROWED);
      return { row, colour: colouring.colours[colouring.sizeOf ? 0 : place], isHatched };
    });
  const reasons = new Set(shapes.map(({ reason }) => reason).filter(Boolean));
  const hasUnlisted = reasons.delete(NO_DATA) || unreported || codes.some((code) => !rows.has(code));
  const hasAlarm = colouring.sizeOf && report.places(period, parent).some((row) => row.alarm);
  const unlisted = IS_ROUNDED
    ? gettext("not in the data, or always under {number}", { number: DATA.rounding })
    : gettext("not in the data");
  const keys = [
    ...[...reasons].sort().map((reason) => ({ ...BLANKS.get(reason), text: gettext(reason) })),
    shapes.some(({ isHatched }) => isHatched) && { key: "borrowed", text: flagLabel(BORROWED) },
    hasAlarm && { key: "ring", text: gettext("alarm") },
    hasUnlisted && { ...BLANKS.get(NO_DATA), text: unlisted },
  ];
  return { shapes, keys: keys.filter(Boolean) };
}

// The areas without a shape, in the map's own colours: those with an alarm first, and then the largest.
function offMap(report, period, parent, { classOf, whyNot, colours, labels, sizeOf }) {
  const size = sizeOf ?? ((row) => row.value);
  const matters = (row) => row.alarm || (sizeOf ? sizeOf(row) > 0 : row.isPlace && !row.isStopped);
  const rows = report
    .rowsWithin(period, parent)
    .filter((row) => !row.isTotal && !Object.hasOwn(DATA.maps[report.map].areas, row.code) && matters(row))
    .sort((one, other) => Boolean(other.alarm) - Boolean(one.alarm) || size(other) - size(one));
  const item = (row) => {
    const place = classOf(row);
    const [key, word] =
      place === null ? [blankKey(whyNot(row)), gettext(whyNot(row))] : [colourKey(colours[place]), labels[place]];
    return { key, row, text: sizeOf ? whole(sizeOf(row)) : word, alarm: row.alarm && alarmBadge() };
  };
  const more = rows.length - MOST_OFF_MAP;
  return {
    before: rows.length > 0 && gettext("Not on the map:"),
    items: rows.slice(0, MOST_OFF_MAP).map(item),
    after:
      more > 0 && ngettext("and {number} more, in the site's table", "and {number} more, in the site's table", more),
  };
}

function offMapText(report, period, parent, colouring) {
  const { before, items, after } = offMap(report, period, parent, colouring);
  const told = ({ row, text, alarm }) => plainText([captioned(row.label, text), alarm]);
  return before && `${before} ${clauses(...items.map(told), after)}.`;
}

// What an image of the map says around it.
function mapCaption(report, period, parent, colouring) {
  const { title, imageTitle = title, imageNote, namesLabel } = colouring;
  return {
    title: namesLabel ? title : `${capitalised(labelOf(report))} · ${imageTitle}`,
    ...imageCaption(report, period, scopeName(report, parent)),
    notes: sentences(
      imageNote,
      offMapText(report, period, parent, colouring),
      imageNotes(report, period),
      shapesCredit(DATA.maps[report.map]),
    ),
  };
}

function tooltipLines(report, row, period) {
  const recent = { amount: IS_ROUNDED ? orMore(row.recent) : whole(row.recent), number: RECENT };
  const when = IS_MONTHLY ? capitalised(spanName(report.span(period))) : thisPeriod();
  return [
    report.rare
      ? periodText(N_("{amount} in {number} weeks"), N_("{amount} in {number} months"), recent)
      : capitalised(verdictText(row)),
    row.value !== null && captioned(when, labelled(report, valueText(report, row))),
    capitalised(paceText(row)),
    [row.alarm && gettext("alarm"), excessWord(row), ...row.flags.map(flagLabel)].filter(Boolean).join(", "),
  ].filter(Boolean);
}
