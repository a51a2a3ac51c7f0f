// Alarms and clusters: more than an area's own past and the season would lead one to expect.
"use strict";

const MOST_ALARMS = 8;

const alarmBadge = () =>
  badge(gettext("alarm"), gettext("More than expected from the area's own past and the season."), true);
const expectedCount = (value) => (IS_ROUNDED ? countText(value) : value < 0.1 ? under(decimal(0.1)) : decimal(value));
const inList = (area) => area.label.replace(",", "");

function alarmText(report, period, { observed, expected, days }) {
  const [seen, due] = period.alarms.areCounts
    ? [whole(observed), expectedCount(expected)]
    : [figure(report, observed), figure(report, expected)];
  const periods = days / PERIOD.days;
  let found = periodText(N_("{seen} in {days} days"), N_("{seen} in {number} months"), {
    seen,
    days,
    number: whole(periods),
  });
  if (Math.abs(periods - 1) < 0.1) found = periodText(N_("{seen} in the week"), N_("{seen} in the month"), { seen });
  if (days === 1) found = gettext("{seen} on the last day", { seen });
  return period.expected && report.isCount
    ? gettext("{found}, against {due} expected by now", { found, due })
    : gettext("{found}, against {due} expected", { found, due });
}

// `fresh` is how many are new, or null if the period before was not judged.
function alarmSummary(report, period, parent, raised, fresh) {
  const judged = period.alarms.judged.filter((own) => !parent || own.parent === parent);
  const [number, chance] = [sum(judged.map((own) => own.areas)), sum(judged.map((own) => own.chance))];
  if (report.isSingle && !number)
    return gettext("The last date could not be judged, for want of a report or of history.");
  if (report.isSingle) return raised ? gettext("There is an alarm.") : gettext("No alarm.");
  if (!number) return gettext("No area could be judged on the last date, for want of reports or of history.");
  if (!raised)
    return ngettext(
      "No alarm in the {number} area that could be judged.",
      "No alarm in the {number} areas that could be judged.",
      number,
    );
  const alarms = ngettext("{number} alarm in {areas}", "{number} alarms in {areas}", raised, {
    areas: areaCount(number),
  });
  const added = fresh ? ngettext("{number} new", "{number} new", fresh) : gettext("none new");
  return sentences(
    fresh === null
      ? sentence(alarms)
      : periodText(N_("{alarms}, {added} since last week."), N_("{alarms}, {added} since the month before."), {
          alarms,
          added,
        }),
    chance < 0.1
      ? gettext("Chance alone would give under {number}.", { number: decimal(0.1) })
      : gettext("Chance alone would give up to {number}.", { number: chance < 3 ? digits(chance, 1) : whole(chance) }),
  );
}

function clusterBlocks(report, period, parent) {
  if (!report.rare || report.isSingle) return [];
  if (IS_ROUNDED) return [smallPrint(gettext("Rounded counts are not scanned for clusters."))];
  if (!report.clusters)
    return [smallPrint(gettext("A scan for clusters needs the areas' coordinates and more history."))];
  if (period.back)
    return [
      smallPrint(
        periodText(
          N_("Clusters are shown at the latest week only."),
          N_("Clusters are shown at the latest month only."),
        ),
      ),
    ];
  const members = (cluster) => cluster.areas.map((code) => report.areaByCode.get(code));
  const found = report.clusters.found.filter(
    (cluster) => !parent || members(cluster).some((area) => area.parent === parent),
  );
  const since = ({ start }) =>
    IS_MONTHLY
      ? spanName(report.span(period, report.timeline.start.indexOf(start) - report.timeline.latest))
      : shortDate(start);
  const item = (cluster) => ({
    name: [strong(listed(members(cluster).map(inList)))],
    notes: [
      gettext("{amount} since {date}, against {due} expected", {
        amount: labelled(report, whole(cluster.observed)),
        date: afterSince(since(cluster)),
        due: expectedCount(cluster.expected),
      }),
    ],
  });
  return [
    heading(gettext("Clusters in space and time")),
    found.length ? listBlock("clusters", found.map(item)) : paragraph(gettext("None beyond what chance would give.")),
    !found.length &&
      period.alarms.raised.length &&
      smallPrint(
        gettext("The scan compares areas with each other, so it can miss an outbreak that has most of the cases."),
      ),
    found.length &&
      report.clusters.clumped &&
      smallPrint(gettext("Earlier cases came in clumps too, so a cluster is less telling than it looks.")),
  ];
}

function alarmBlocks(report, period, parent) {
  const inView = new Map(report.rowsWithin(period, parent).map((row) => [row.code, row]));
  const raised = period.alarms.raised.map((alarm) => inView.get(alarm.area)).filter(Boolean);
  const before = report.periodBefore(period);
  const isNew = (row) => Boolean(before?.alarms) && !report.rows(before)[row.index].alarm;
  const fresh = before?.alarms ? raised.filter(isNew).length : null;
  const item = (row) => ({
    name: [areaLink(row), isNew(row) && badge(pgettext("alarm", "new"), null, true)],
    notes: [alarmText(report, period, row.alarm)],
  });
  const backlogs = period.alarms.backlogs.filter((code) => inView.has(code)).map((code) => inList(inView.get(code)));
  return [
    paragraph(
      sentences(
        alarmSummary(report, period, parent, raised.length, fresh),
        !raised.length && alarmCaveat(report, period, parent),
      ),
    ),
    listBlock("alarms", raised.slice(0, MOST_ALARMS).map(item)),
    smallPrint(
      sentences(
        raised.length > MOST_ALARMS &&
          gettext("These are the {number} most unusual. The site's table has them all.", { number: MOST_ALARMS }),
        backlogs.length && gettext("Taken for a backlog and not judged: {names}.", { names: listed(backlogs) }),
      ),
    ),
  ];
}

function unusualBlocks(report, period, parent) {
  const lasting = excessBlocks(report, period, parent);
  if (!period.alarms)
    return [
      ...lasting,
      smallPrint(
        periodText(
          N_("Alarms are shown for the last two weeks only."),
          N_("Alarms are shown for the last two months only."),
        ),
      ),
    ];
  return [
    ...lasting,
    lasting.length && heading(gettext("Sudden rises")),
    ...alarmBlocks(report, period, parent),
    ...clusterBlocks(report, period, parent),
  ];
}
