// The table of every area, or of the totals: sorting, filters and pages.
"use strict";

const PAGE_SIZE = 15;
const ALARM_FILTER = "alarm";
const UNREMARKABLE = ["nowcast", "few releases", "short history", ...QUIET_FLAGS]; // true of all areas, or in another column

const heightCell = (row) => (heightWord(row) ? [heightKey(row), heightWord(row)] : "–");
const trendCell = (row) => [trendKey(row), statusWord(row)];

// `key` is what a column sorts by. Paper leaves out the `extra` ones, and phones the `wide` ones too.
function explorerColumns(report, period, ofTotals) {
  const number = (title, key, text, more) => ({
    title,
    key,
    show: (row) => text(key(row), row),
    number: true,
    ...more,
  });
  const inUnits = (value) => figure(report, value);
  return [
    { title: "Area", key: (row) => row.name, show: (row) => areaButton(row, row.name), text: true },
    !ofTotals &&
      report.parents.length > 1 && {
        title: report.parentTitle,
        key: (row) => row.parentName,
        show: (row) => row.parentName,
        text: true,
        wide: true,
      },
    report.hasPopulations && number("Population", (row) => row.population, whole, { extra: true }),
    period.vaccinated &&
      number(
        "Vaccinated",
        (row) => row.vaccinated,
        (value) => (value === null ? "–" : `${value}%`),
        { extra: true },
      ),
    report.rare &&
      number(
        say("recentColumn", { number: RECENT }),
        (row) => row.recent,
        (value) => (IS_ROUNDED && value !== null ? (value ? `${whole(value)}+` : "–") : whole(value)),
        { first: true },
      ),
    number(period.expected ? "Reported" : say("thisPeriod"), (row) => row.reported, inUnits, { first: true }),
    period.expected &&
      number(
        "Expected once complete",
        (row) => row.value,
        (value, row) => (isNowcast(report, row) ? rough(report, value) : inUnits(row.reported)),
      ),
    report.hasRates &&
      number(
        "Per 100,000",
        (row) => row.per100k,
        (value, row) => (isHidden(row) ? "–" : decimal(value)),
        { wide: true },
      ),
    report.series.deaths &&
      number(
        "Deaths",
        (row) => row.deaths,
        (value) => figure(report, value, "deaths"),
        { extra: true },
      ),
    {
      title: say("historyColumn", { number: SPARKLINE_BARS }),
      show: (row) => sparkline(report, row, period),
      wide: true,
    },
    report.hasLevels && {
      title: "Level",
      key: heightClass,
      show: heightCell,
      wide: true,
    },
    period.category && {
      title: say("categoryColumn"),
      key: (row) => row.category,
      show: (row) => row.category ?? "–",
      text: true,
      wide: true,
    },
    { title: "Trend", key: (row) => (trendClass(row) === null ? null : (row.chance ?? row.rate)), show: trendCell },
    !report.rare &&
      number(
        say("growthColumn"),
        (row) => (row.direction ? row.rate : null),
        (rate) => (rate === null ? "–" : growthPercent(rate)),
        { wide: true },
      ),
    {
      title: "Notes",
      show: (row) => [
        row.alarm && alarmBadge(),
        excessBadge(row),
        ...row.flags.filter((flag) => !UNREMARKABLE.includes(flag)).map(flagBadge),
      ],
    },
  ].filter(Boolean);
}

function setUpExplorer() {
  const collator = new Intl.Collator();
  const sorting = { title: null, descending: true };
  let [page, ofTotals] = [0, false];
  const columns = () => explorerColumns(view.report, view.period, ofTotals);
  const sortedBy = (all) => all.find(({ title }) => title === sorting.title) ?? all.find(({ first }) => first);

  function chosenRows() {
    const [text, word, { key, text: isText }] = [
      folded(byId("filter-text").value),
      byId("filter-trend").value,
      sortedBy(columns()),
    ];
    const kept = (row) =>
      row.isTotal === ofTotals &&
      row.searchText.includes(text) &&
      (ofTotals || !view.parent || row.parent === view.parent);
    const hasWord = (row) => !word || (word === ALARM_FILTER ? row.alarm : statusWord(row) === word);
    return view.report
      .rows(view.period)
      .filter(kept)
      .filter(hasWord)
      .sort((one, other) => {
        if (STOPPED.has(one.code) !== STOPPED.has(other.code)) return STOPPED.has(one.code) ? 1 : -1;
        const [first, second] = [key(one), key(other)];
        if (first === null || second === null) return (first === null) - (second === null);
        return (sorting.descending ? -1 : 1) * (isText ? collator.compare(first, second) : first - second);
      });
  }

  function sortBy(column, isSorted) {
    Object.assign(sorting, { title: column.title, descending: isSorted ? !sorting.descending : !column.text });
    draw(0);
    document.querySelector("#explorer [aria-sort] button").focus();
  }

  function draw(wantedPage) {
    const [rows, all] = [chosenRows(), columns()];
    const lastPage = Math.max(0, Math.ceil(rows.length / PAGE_SIZE) - 1);
    page = Math.min(wantedPage, lastPage);
    const shown = rows.slice(page * PAGE_SIZE, (page + 1) * PAGE_SIZE);
    const heading = (column) => {
      const isSorted = column === sortedBy(all);
      const order = isSorted ? (sorting.descending ? "descending" : "ascending") : null;
      return [
        { "aria-sort": order },
        column.key ? element("button", { onclick: () => sortBy(column, isSorted) }, column.title) : column.title,
      ];
    };
    byId("table").replaceChildren(tableOf(all, shown, heading));
    const span = `${whole(page * PAGE_SIZE + 1)} to ${whole(page * PAGE_SIZE + shown.length)}`;
    byId("page-note").textContent = rows.length
      ? `${span} of ${counted(rows.length, ofTotals ? "total" : "area")}`
      : "No area matches";
    byId("previous").disabled = page === 0;
    byId("next").disabled = page === lastPage;
    byId("download").disabled = !rows.length;
    for (const button of byId("kinds").children)
      button.setAttribute("aria-pressed", (button.value === "totals") === ofTotals);
  }

  function reset() {
    const { report } = view;
    const words = new Set(report.periods.flatMap((period) => report.rows(period).map(statusWord)));
    const choices = [
      ALARM_FILTER,
      ...[...[...TREND_WORDS].reverse(), ...BLANKS.keys()].filter((word) => words.has(word)),
    ];
    byId("filter-trend").replaceChildren(
      element("option", { value: "" }, "Every trend"),
      ...choices.map((word) => element("option", { value: word }, capitalised(word))),
    );
    byId("kinds").hidden = report.areas.filter((area) => area.isTotal).length < 2;
    const title = report.isCount ? seriesTitle(report) : capitalised(report.label);
    byId("explorer-title").textContent = report.isSingle ? title : `${title}, in each area`;
    ofTotals = false;
  }

  byId("kinds").addEventListener("click", (event) => {
    ofTotals = event.target.value === "totals";
    draw(0);
  });
  byId("filter-text").addEventListener("input", () => draw(0));
  byId("filter-trend").addEventListener("change", () => draw(0));
  byId("previous").addEventListener("click", () => draw(page - 1));
  byId("next").addEventListener("click", () => draw(page + 1));
  byId("download").addEventListener("click", () => download(chosenRows()));
  onChange([], reset);
  onChange(["parent"], () => draw(0));
  onChange(["period"], () => draw(page));
}
