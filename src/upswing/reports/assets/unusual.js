// Alarms and clusters: more than an area's own past and the season would lead one to expect.
"use strict";

const MOST_ALARMS = 8;

const alarmBadge = () => badge("alarm", "More than expected from the area's own past and the season.", "alarm");

const expectedCount = (value) => (IS_ROUNDED ? countText(value) : value < 0.1 ? "under 0.1" : decimal(value));

function alarmText(report, period, { observed, expected, days }) {
  const [seen, due] = period.alarms.areCounts
    ? [whole(observed), expectedCount(expected)]
    : [figure(report, observed), figure(report, expected)];
  const number = days / PERIOD.days;
  const key = Math.abs(number - 1) < 0.1 ? "alarmInOne" : "alarmInSeveral";
  const found = days === 1 ? `${seen} on the last day` : say(key, { seen, days, number: whole(number) });
  return `${found}, against ${due} expected${period.expected && report.isCount ? " by now" : ""}`;
}

function alarmSummary(report, period, raised, isNew) {
  const judged = period.alarms.judged.filter(({ parent }) => !view.parent || parent === view.parent);
  const [areas, chance] = [sum(judged.map((own) => own.areas)), sum(judged.map((own) => own.chance))];
  if (report.isSingle) return say(!areas ? "notJudged" : raised.length ? "oneAlarm" : "noAlarm");
  if (!areas) return "No area could be judged on the last date, for want of reports or of history.";
  if (!raised.length) return `No alarm in the ${counted(areas, "area")} that could be judged.`;
  const alarms = `${counted(raised.length, "alarm")} in ${counted(areas, "area")}`;
  const number = raised.some(isNew) ? whole(raised.filter(isNew).length) : "none";
  const found = report.periodBefore(period)?.alarms ? say("newAlarms", { alarms, number }) : `${alarms}.`;
  const byChance = chance < 3 ? digits(chance, 1) : whole(chance);
  return `${found} Chance alone would give ${chance < 0.1 ? "under 0.1" : `up to ${byChance}`}.`;
}

function clusterNotes(report, period) {
  if (!report.rare || report.isSingle) return [];
  const note = (text) => [element("p", { class: "muted small" }, text)];
  if (!report.clusters)
    return note(
      IS_ROUNDED
        ? "Rounded counts are not scanned for clusters."
        : "A scan for clusters needs the areas' coordinates and more history.",
    );
  if (period.back) return note(say("clustersAtLatest"));
  const members = (cluster) => cluster.areas.map((code) => report.areaByCode.get(code));
  const found = report.clusters.found.filter(
    (cluster) => !view.parent || members(cluster).some((area) => area.parent === view.parent),
  );
  const since = ({ start }) =>
    IS_MONTHLY
      ? spanName(report.span(period, report.timeline.start.indexOf(start) - report.timeline.latest))
      : shortDate(start);
  const item = (cluster) =>
    element(
      "li",
      {},
      element(
        "strong",
        {},
        listed(
          members(cluster)
            .map((area) => area.label)
            .map((label) => label.replace(",", "")),
        ),
      ),
      element(
        "span",
        { class: "small muted" },
        `${labelled(report, whole(cluster.observed))} since ${since(cluster)}, against ${expectedCount(cluster.expected)} expected`,
      ),
    );
  return [
    element("h3", {}, "Clusters in space and time"),
    found.length
      ? element("ul", { class: "findings", id: "clusters" }, ...found.map(item))
      : element("p", {}, "None beyond what chance would give."),
    ...(!found.length && period.alarms.raised.length
      ? note("The scan compares areas with each other, so it can miss an outbreak that has most of the cases.")
      : []),
    ...(found.length && report.clusters.clumped
      ? note("Earlier cases came in clumps too, so a cluster is less telling than it looks.")
      : []),
  ];
}

function drawUnusual() {
  const { report, period } = view;
  const lasting = excessNotes(report, period, view.parent);
  if (!period.alarms)
    return byId("unusual-body").replaceChildren(...lasting, element("p", { class: "muted" }, say("alarmsAtLatest")));
  const inView = new Map(report.rowsWithin(period, view.parent).map((row) => [row.code, row]));
  const raised = period.alarms.raised.map((alarm) => inView.get(alarm.area)).filter(Boolean);
  const before = report.periodBefore(period);
  const isNew = (row) => Boolean(before?.alarms) && !report.rows(before)[row.index].alarm;
  const item = (row) =>
    element(
      "li",
      {},
      areaButton(row),
      isNew(row) && badge("new", null, "alarm"),
      element("span", { class: "small muted" }, alarmText(report, period, row.alarm)),
    );
  const backlogs = period.alarms.backlogs
    .filter((code) => inView.has(code))
    .map((code) => inView.get(code).label.replace(",", ""));
  const remarks = sentences(
    raised.length > MOST_ALARMS && `These are the ${MOST_ALARMS} most unusual. The site's table has them all.`,
    backlogs.length && `Taken for a backlog and not judged: ${listed(backlogs)}.`,
  );
  byId("unusual-body").replaceChildren(
    ...lasting,
    lasting.length ? element("h3", {}, say("suddenRises")) : "",
    element(
      "p",
      {},
      sentences(alarmSummary(report, period, raised, isNew), !raised.length && alarmCaveat(report, period, view.parent)),
    ),
    element("ul", { class: "findings", id: "alarms" }, ...raised.slice(0, MOST_ALARMS).map(item)),
    element("p", { class: "muted small" }, remarks),
    ...clusterNotes(report, period),
  );
}
