// The table of every area: sorting, filters, pages and the download.
"use strict";

const PAGE_SIZE = 15;
const SPARKLINE_DATES = 14;

function sparkline(row) {
  const counts = historyOf(row, "cases").slice(-SPARKLINE_DATES).map((count) => Math.max(count, 0));
  const most = Math.max(...counts, 1);
  const bars = counts.map((count, place) => {
    const height = Math.max(0.6, (20 * count) / most);
    return svgElement("rect", { x: 6 * place, y: 20 - height, width: 4.6, height });
  });
  return svgElement("svg", { class: "sparkline", viewBox: "0 0 84 20", role: "img", "aria-label": counts.join(", ") }, ...bars);
}

const statusText = (row) => (row.status === "ok" ? (row.trend ?? "") : row.status);
const hasColumn = (name) => DATA.weeks.some((week) => name in week);

// `key` is what a column sorts by, and `show` makes its cell.
const COLUMNS = [
  { title: "Area", key: (row) => row.name, show: (row) => [areaButton(row, row.name)], text: true },
  PARENTS.length && { title: DATA.parentTitle, key: (row) => row.parentName, show: (row) => [row.parentName], text: true },
  HAS_POPULATION && { title: "Population", key: (row) => row.population, show: (row) => [whole(row.population)] },
  hasColumn("vaccinated") && { title: "Vaccinated", key: (row) => row.vaccinated, show: (row) => [percent(row.vaccinated && row.vaccinated / 100)] },
  { title: "Daily cases", key: (row) => row.daily, show: (row) => [decimal(row.daily)] },
  HAS_POPULATION && { title: "Per 100,000", key: (row) => row.dailyPer100k, show: (row) => [decimal(row.dailyPer100k)] },
  hasColumn("deaths") && { title: "Deaths in the week", key: (row) => row.deaths, show: (row) => [whole(row.deaths)] },
  { title: `Last ${SPARKLINE_DATES} ${DATA.step === 1 ? "days" : "weeks"}`, show: (row) => [sparkline(row)], left: true },
  { title: "Doubling time", key: (row) => row.rate, show: (row) => [paceText(row.rate)], left: true },
  {
    title: "Trend",
    key: (row) => (row.status === "ok" ? trendPlace(row) : null),
    show: (row) => [statusKey(row), statusText(row), ...row.flags.map(flagBadge)],
    left: true,
  },
].filter(Boolean);

// A spreadsheet would run text that starts like a formula, unless an apostrophe comes first.
function csvCell(value) {
  if (typeof value !== "string") return value === null ? "" : String(Number(value.toFixed(6)));
  const safe = /^\s*[=+\-@]|^[\t\r]/.test(value) ? `'${value}` : value;
  return /[",;\n\r\t]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

function download(rows) {
  const date = DATA.weeks[view.week].date;
  const records = rows.map((row) => ({
    area: row.code, name: row.name, parent: row.parent, date, population: row.population,
    vaccinated_percent: row.vaccinated, daily_cases: row.daily, daily_cases_per_100k: row.dailyPer100k,
    deaths_in_week: row.deaths, growth_rate: row.rate, doubling_days: row.rate ? Math.LN2 / row.rate : null,
    trend: row.trend, status: row.status, flags: row.flags.join("; "),
  }));
  const lines = [Object.keys(records[0]), ...records.map(Object.values)].map((cells) => cells.map(csvCell).join(","));
  const address = URL.createObjectURL(new Blob([`\ufeff${lines.join("\r\n")}\r\n`], { type: "text/csv" }));
  element("a", { href: address, download: `upswing-${DATA.simulated ? "simulated-" : ""}${date}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60000);
}

function setUpExplorer() {
  const sorting = { column: COLUMNS.find(({ title }) => title === "Daily cases"), descending: true };
  const side = (column) => (column.text || column.left ? null : "number");
  const collator = new Intl.Collator();
  let page = 0;

  function compare(one, other) {
    const [first, second] = [sorting.column.key(one), sorting.column.key(other)];
    if (first === null || second === null) return (first === null) - (second === null);
    return (sorting.descending ? -1 : 1) * (sorting.column.text ? collator.compare(first, second) : first - second);
  }

  function chosenRows() {
    const text = folded(byId("filter-text").value);
    const trend = byId("filter-trend").value;
    const kept = (row) => row.searchText.includes(text) && (!view.parent || row.parent === view.parent) && (!trend || statusText(row) === trend);
    return rowsOfWeek().filter(kept).sort(compare);
  }

  function draw(wantedPage) {
    const rows = chosenRows();
    const lastPage = Math.max(0, Math.ceil(rows.length / PAGE_SIZE) - 1);
    page = Math.min(wantedPage, lastPage);
    const shown = rows.slice(page * PAGE_SIZE, (page + 1) * PAGE_SIZE);
    const cells = (row) => COLUMNS.map((column) => element("td", { class: side(column) }, ...column.show(row)));
    const line = (row) => element("tr", { class: row.code === view.area?.code ? "chosen" : null }, ...cells(row));
    document.querySelector("#explorer tbody").replaceChildren(...shown.map(line));
    headers.forEach((header, place) => {
      if (COLUMNS[place] === sorting.column) header.setAttribute("aria-sort", sorting.descending ? "descending" : "ascending");
      else header.removeAttribute("aria-sort");
    });
    const span = `${whole(page * PAGE_SIZE + 1)} to ${whole(page * PAGE_SIZE + shown.length)}`;
    byId("page-note").textContent = rows.length ? `${span} of ${counted(rows.length, "area")}` : "No area matches";
    byId("previous").disabled = page === 0;
    byId("next").disabled = page === lastPage;
    byId("download").disabled = !rows.length;
    byId("filter-parent").value = view.parent;
  }

  function sortBy(column) {
    sorting.descending = column === sorting.column ? !sorting.descending : !column.text;
    sorting.column = column;
    draw(0);
  }

  const headers = COLUMNS.map((column) =>
    element("th", { scope: "col", class: side(column) }, column.key ? element("button", { onclick: () => sortBy(column) }, column.title) : column.title),
  );
  document.querySelector("#explorer thead tr").append(...headers);
  const parentWord = DATA.parentTitle.toLowerCase();
  fill(byId("filter-parent"), { "aria-label": `Filter by ${parentWord}` }, parentOptions(`Every ${parentWord}`));
  byId("filter-parent").hidden = PARENTS.length < 2;
  const kinds = [...(HAS_TRENDS ? [...TRENDS].reverse() : []), ...NO_ESTIMATE.keys()];
  byId("filter-trend").append(element("option", { value: "" }, "Every trend"), ...kinds.map((kind) => element("option", { value: kind }, capitalised(kind))));
  byId("filter-parent").addEventListener("change", (event) => change({ parent: event.target.value }));
  byId("filter-text").addEventListener("input", () => draw(0));
  byId("filter-trend").addEventListener("change", () => draw(0));
  byId("previous").addEventListener("click", () => draw(page - 1));
  byId("next").addEventListener("click", () => draw(page + 1));
  byId("download").addEventListener("click", () => download(chosenRows()));
  onChange(["week", "area"], () => draw(page));
  onChange(["parent"], () => draw(0));
}
