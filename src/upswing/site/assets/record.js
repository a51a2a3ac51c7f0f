// How the earlier weeks' estimates turned out, beside the `steady` baseline.
"use strict";

function drawTrackRecord() {
  const weeks = DATA.trackRecord;
  if (!weeks.length) {
    byId("record-note").textContent = "No earlier estimate can be checked yet.";
    document.querySelector("#record .scroll").remove();
    return;
  }
  const better = weeks.filter((week) => week.error < week.steadyError).length;
  const comparison = DATA.method === "steady" ? "" : ` The ${DATA.method} method was closer in ${better} of ${counted(weeks.length, "week")}.`;
  byId("record-note").textContent =
    "The typical miss is the mean error in the logarithm of incidence a week later. " +
    `Steady is the simple rule that cases go on at last week's pace.${comparison}`;
  const miss = (error) => `${(100 * error).toFixed(1)}%`;
  const columns = [
    ["As of", (week) => longDate(week.date)],
    ["Areas", (week) => whole(week.areas)],
    ["Typical miss", (week) => miss(week.error)],
    ["Steady's miss", (week) => miss(week.steadyError)],
    HAS_TRENDS && ["In the 95% range", (week) => percent(week.covered)],
    HAS_TRENDS && ["Called growing, and grew", (week) => (week.called ? `${whole(week.grew)} of ${whole(week.called)}` : "–")],
  ].filter(Boolean);
  const cell = (tag, text, place) => element(tag, { class: place ? "number" : null }, text);
  document.querySelector("#record thead tr").append(...columns.map(([title], place) => cell("th", title, place)));
  for (const week of [...weeks].reverse()) {
    document.querySelector("#record tbody").append(element("tr", {}, ...columns.map(([, text], place) => cell("td", text(week), place))));
  }
}
