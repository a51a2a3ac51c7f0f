// The plain summary, and the areas to investigate first.
"use strict";

const TOP_AREAS = 8;

function countsText(row) {
  if (row.daily === null) return "";
  const perHead = row.dailyPer100k === null ? "" : `, ${decimal(row.dailyPer100k)} per 100,000`;
  return `${decimal(row.daily)} cases a day${perHead}`;
}

function estimateText(row) {
  return capitalised(row.status === "ok" ? [row.trend, paceText(row.rate)].filter(Boolean).join("; ") : row.status);
}

// Cases that belong to no one area still count in their parent's total.
function totalText(rows) {
  const unassigned = DATA.weeks[view.week].unassigned.filter(([parent]) => !view.parent || parent === view.parent);
  const total = rows.reduce((sum, row) => sum + 7 * row.daily, 0) + unassigned.reduce((sum, [, cases]) => sum + cases, 0);
  return total >= 0 ? `The last week brought ${counted(total, "reported case")} in all.` : "";
}

function drawSummary() {
  const inView = (row) => !view.parent || row.parent === view.parent;
  const rows = rowsOfWeek().filter((row) => inView(row) && !row.flags.includes("reported elsewhere"));
  const estimated = rows.filter((row) => row.status === "ok");
  const sizes = TRENDS.map((_, place) => estimated.filter((row) => trendPlace(row) === place).length);
  const [declining, growing] = [sizes[0] + sizes[1], sizes[3] + sizes[4]];
  const where = view.parent ? ` in ${DATA.parents[view.parent]}` : "";
  const likely = HAS_TRENDS ? "growing or likely growing" : "growing";

  byId("headline").textContent = estimated.length
    ? `${whole(growing)} of ${counted(estimated.length, "estimated area")}${where} ${growing === 1 ? "is" : "are"} ${likely}`
    : `No area${where} can be estimated`;
  byId("shares").replaceChildren(
    ...sizes.map((size, place) => element("i", { style: `flex:${size};background:${TREND_COLOURS[place]}` })).reverse(),
  );
  const sentences = [];
  if (declining) sentences.push(`Cases are heading down in ${whole(declining)}.`);
  if (sizes[2]) sentences.push(`There is no clear change in ${whole(sizes[2])}.`);
  const reasons = [...NO_ESTIMATE.keys()]
    .map((status) => [status, rows.filter((row) => row.status === status).length])
    .filter(([, size]) => size)
    .map(([status, size]) => `${whole(size)} ${status === "stale" ? "not reporting" : `with ${status}`}`);
  if (reasons.length) sentences.push(`Not estimated: ${reasons.join(", ")}.`);
  byId("summary").textContent = [...sentences, totalText(rows)].join(" ");

  const rising = estimated.filter((row) => row.increase >= 0.5).sort((one, other) => other.increase - one.increase);
  const span = DATA.method === "outlook" ? "over the coming week" : "per day";
  byId("top-note").textContent = rising.length ? `By the expected rise in incidence ${span}.` : "No area is expected to rise.";
  byId("top").replaceChildren(
    ...rising.slice(0, TOP_AREAS).map((row) =>
      element("li", {},
        areaButton(row, row.label),
        element("span", { class: "rise" }, `+${whole(row.increase)}`),
        element("span", { class: "small muted" }, statusKey(row), estimateText(row), ...row.flags.map(flagBadge)),
      ),
    ),
  );
}
